// From noted cells to columns, with each reader's share filled on a thread of its own.
#include "column/build.h"
#include "formats/json/records.h"

namespace hashframe {
namespace {

constexpr uint32_t kGaps = bitOf(JsonKind::Absent) | bitOf(JsonKind::Null);

// Where one reader's rows of one column go.
struct Target {
  Storage storage;
  uint8_t* values;
  int32_t* ends;
  JsonKind* kinds;
  size_t at;          // in the text
  size_t filled = 0;  // rows whose end is written

  void padTo(size_t row) {
    for (; filled < row; filled++) ends[filled] = static_cast<int32_t>(at);
  }
};

Storage storageFor(uint32_t seen, JsonWant want) {
  const uint32_t values = seen & ~(kGaps | kJsonNegative);
  if (want != JsonWant::Values || values == 0) return Storage::String;
  if (values == bitOf(JsonKind::Int)) return Storage::SafeInt;
  return (values & ~bitOf(JsonKind::Int)) == bitOf(JsonKind::Float) ? Storage::Float64 : Storage::String;
}

void put(const RecordReader& reader, const JsonCell& cell, size_t row, Target& target) {
  if (target.storage == Storage::SafeInt) return store(target.values + 8 * row, cell.word);
  const bool integer = cell.kind == JsonKind::Int && (cell.marks & (kJsonVerbatim >> JsonCell::kShift)) == 0;
  if (target.storage == Storage::Float64) {
    const double real = integer ? static_cast<double>(cell.word) : jsonDouble(reader.textOf(cell).text());
    return store(target.values + 8 * row, real);
  }
  target.padTo(row);
  char digits[kMaxNumberText];
  if (integer) printInteger(digits, cell.word);
  append(target.values + target.at, integer ? Span::of({digits, cell.size}) : reader.textOf(cell));
  target.at += cell.size;
  target.ends[target.filled++] = static_cast<int32_t>(target.at);
}

// `places` has the target of each of the reader's fields.
void fill(const RecordReader& reader, const std::vector<size_t>& places, std::vector<Target> targets) {
  const JsonCell* cells = reader.cells();
  const size_t rows = reader.ends().size();
  for (size_t row = 0, i = 0; row < rows; row++) {
    for (const size_t end = reader.ends()[row]; i < end; i++) {
      const JsonCell cell = cells[i];
      Target& target = targets[places[cell.field]];
      target.kinds[row] = cell.kind;
      if (cell.kind != JsonKind::Null) put(reader, cell, row, target);
    }
  }
  for (Target& target : targets) {
    if (target.storage == Storage::String) target.padTo(rows);
  }
}

bool fits(const JsonRoom& room, const JsonColumn& column, size_t rows, size_t bytes) {
  if (room.storage != column.storage || room.name.text() != column.name) return false;
  if (room.storage != Storage::String) return rows <= room.values.count;
  if (rows >= room.offsets.count) return false;
  const int32_t start = room.offsets.as<int32_t>()[0];
  return start >= 0 && start + bytes <= std::min<size_t>(room.values.count, INT32_MAX);
}

void allocate(const Context& context, JsonColumn& column, size_t rows, size_t bytes,
              const std::vector<JsonRoom>& rooms) {
  const bool gaps = (column.seen & kGaps) != 0;
  column.kinds = gaps ? context.allocate(Element::Uint8, rows) : context.allocateToFill(Element::Uint8, rows);
  const auto room =
      std::find_if(rooms.begin(), rooms.end(), [&](const JsonRoom& one) { return fits(one, column, rows, bytes); });
  column.inRoom = room != rooms.end();
  if (column.inRoom) {
    column.cells = {room->values, room->offsets, {}};
  } else if (column.storage == Storage::String) {
    column.cells = allocateText(context, rows, bytes);
  } else {
    column.cells.values = allocateValues(context, {column.storage}, rows, !gaps);
  }
  if (gaps) column.cells.validity = allocateBitmap(context, rows);
}

void markCells(const JsonColumn& column) {
  if (!column.cells.validity.exists()) return;
  forBatches({0, column.kinds.count}, [&](Rows rows) {
    uint8_t missing[kBatch];
    const JsonKind* kinds = column.kinds.as<JsonKind>() + rows.begin;
    for (size_t i = 0; i < rows.count; i++) missing[i] = static_cast<uint8_t>(kinds[i] <= JsonKind::Null);
    markPresent(column.cells.validity.as<uint8_t>(), rows, missing);
  });
}

}  // namespace

std::vector<JsonColumn> buildColumns(const Context& context, const std::vector<const RecordReader*>& readers,
                                     const JsonRequest& request) {
  const JsonWant want = request.want;
  std::vector<JsonColumn> columns;
  std::unordered_map<std::string_view, size_t> known;
  std::vector<std::vector<size_t>> places(readers.size());
  std::vector<std::vector<size_t>> textStarts(readers.size());
  std::vector<size_t> firstRows;
  std::vector<size_t> bytes;
  std::vector<size_t> cells;
  size_t rows = 0;
  for (size_t r = 0; r < readers.size(); r++) {
    firstRows.push_back(rows);
    rows += readers[r]->records();
    textStarts[r] = bytes;
    for (const JsonField& field : readers[r]->fields()) {
      const size_t c = known.try_emplace(field.name, columns.size()).first->second;
      if (c == columns.size()) {
        columns.emplace_back().name = field.name;
        bytes.push_back(0);
        cells.push_back(0);
      }
      places[r].push_back(c);
      columns[c].seen |= field.seen;
      bytes[c] += field.bytes;
      cells[c] += field.cells;
    }
  }
  const bool withRows = want != JsonWant::Evidence;
  for (size_t c = 0; c < columns.size(); c++) {
    if (cells[c] < rows) columns[c].seen |= bitOf(JsonKind::Absent);
    columns[c].storage = storageFor(columns[c].seen, want);
    allocate(context, columns[c], withRows ? rows : 0, withRows ? bytes[c] : 0, request.rooms);
  }
  if (!withRows) return columns;
  // The first reader has but one record, if there are others.
  const size_t threads = readers.size() > 2 ? context.settings.threads : 1;
  runTasks(threads, readers.size(), [&](size_t r) {
    const size_t first = firstRows[r];
    std::vector<Target> targets;
    targets.reserve(columns.size());
    for (size_t c = 0; c < columns.size(); c++) {
      const JsonColumn& column = columns[c];
      const bool text = column.storage == Storage::String;
      auto* offsets = column.cells.offsets.as<int32_t>();
      const size_t at = text ? offsets[0] + (c < textStarts[r].size() ? textStarts[r][c] : 0) : 0;
      targets.push_back({column.storage, column.cells.values.as<uint8_t>() + (text ? 0 : 8 * first),
                         text ? offsets + first + 1 : nullptr, column.kinds.as<JsonKind>() + first, at});
    }
    fill(*readers[r], places[r], std::move(targets));
  });
  runTasks(threadsFor(context.settings, rows * columns.size() / 64), columns.size(),
           [&](size_t c) { markCells(columns[c]); });
  return columns;
}

}  // namespace hashframe
