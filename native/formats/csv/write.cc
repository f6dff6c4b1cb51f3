#include "column/read.h"
#include "formats/csv/lines.h"
#include "formats/row_text.h"
#include "platform/simd.h"

namespace hashframe {
namespace {

bool hasSpecial(SimdLevel level, Span text, uint8_t delimiter) {
  bool found = false;
  dispatch(level, [&found, text, delimiter](auto simd) {
    size_t at = 0;
    uint64_t mask = 0;
    for (; at + 64 <= text.size && mask == 0; at += 64)
      mask = simd.matchBytes(text.data + at, delimiter, '"', '\n', '\r');
    if (text.size >= 64 && mask == 0) {
      mask = simd.matchBytes(text.data + text.size - 64, delimiter, '"', '\n', '\r');
      at = text.size;
    }
    for (; at < text.size && mask == 0; at++) {
      const uint8_t c = text.data[at];
      mask = static_cast<uint64_t>(c == delimiter || c == '"' || c == '\n' || c == '\r');
    }
    found = mask != 0;
  });
  return found;
}

// A space, or the first byte of U+FEFF.
bool mayOpenBadly(uint8_t first) { return first == ' ' || first == 0xEF; }

// The characters that make a spreadsheet run a cell.
bool startsFormula(Span cell) {
  return cell.size > 0 && std::string_view("=+-@\t\r").find(cell.text()[0]) != std::string_view::npos;
}

// Whether a reader would find a delimiter of several bytes within the cell, or too early after it.
bool breaksLongDelimiter(Span cell, const std::string& delimiter) {
  return cell.text().find_first_of("\"\n\r") != std::string_view::npos ||
         (std::string(cell.text()) + delimiter).find(delimiter) < cell.size;
}

class CsvCells final : public CellFormat {
 public:
  CsvCells(const Settings& settings, const Column& column, const std::string& delimiter, bool guardFormulas)
      : CellFormat(settings, column, Span::empty()),
        whole_(delimiter),
        delimiter_(static_cast<uint8_t>(delimiter[0])),
        guard_(guardFormulas && column.valueType().hasOffsets()) {}

  void read(Rows rows, Span* cells) override {
    if (readBare(rows, cells)) return;
    const uint8_t* missing = print(rows, cells);
    const bool special = anySpecial(cells, rows.count);
    // Quotes tell the empty string from a missing cell, and keep a reader from taking spaces for a blank
    // or U+FEFF for a byte-order mark.
    const auto needsQuotes = [=, guard = guard_, delimiter = delimiter_, &whole = whole_,
                              level = settings().simd](size_t i) {
      const Span cell = cells[i];
      if (cell.size == 0) return missing == nullptr || missing[i] == 0;
      if (cell.data[0] == ' ' || (cell.data[0] == 0xEF && cell.text().substr(0, 3) == kByteOrderMark)) return true;
      if (guard && startsFormula(cell)) return true;
      return special && hasSpecial(level, cell, delimiter) && (whole.size() == 1 || breaksLongDelimiter(cell, whole));
    };
    rewrite(cells, rows.count, 2, needsQuotes, [this](uint8_t* to, Span cell) { return quote(to, cell); });
  }

 private:
  // Plain text lies end to end, so a look at its offsets and its bytes as a whole shows that no cell needs quotes.
  bool readBare(Rows rows, Span* cells) const {
    const Column& text = readsEntries() ? *column().dictionary : column();
    if (text.type.storage != Storage::String || text.coded || guard_) return false;
    uint32_t offsets[kBatch + 1];
    std::memcpy(offsets, text.offsets + rows.begin, (rows.count + 1) * sizeof(uint32_t));
    uint8_t missing[kBatch];
    if (!readMissing(text, rows, missing)) std::memset(missing, 0, rows.count);
    bool bare = offsets[0] <= offsets[rows.count] && offsets[rows.count] <= text.bytes;
    if (!bare) return false;
    const auto* base = text.as<uint8_t>();
    const Span run{base + offsets[0], offsets[rows.count] - offsets[0]};
    dispatch(settings().simd, [&bare, &offsets, &missing, base, cells, run, count = rows.count](auto) {
      uint32_t odd = 0;
      for (size_t i = 0; i < count; i++) {
        odd |= static_cast<uint32_t>(offsets[i + 1] < offsets[i]) |
               (static_cast<uint32_t>(offsets[i + 1] == offsets[i]) ^ missing[i]);
      }
      bare = odd == 0;
      if (!bare) return;
      for (size_t i = 0; i < count; i++) cells[i] = {base + offsets[i], offsets[i + 1] - offsets[i]};
      uint8_t opens = 0;
      for (size_t at = 0; at < run.size; at++) opens |= static_cast<uint8_t>(mayOpenBadly(run.data[at]));
      for (size_t i = 0; opens != 0 && i < count; i++)
        odd |= static_cast<uint32_t>(cells[i].size > 0 && mayOpenBadly(*cells[i].data));
      bare = odd == 0;
    });
    return bare && !hasSpecial(settings().simd, run, delimiter_);
  }

  // Cells mostly lie end to end, so whole runs of them are cleared at once.
  bool anySpecial(const Span* cells, size_t count) const {
    Span run = Span::empty();
    for (size_t i = 0; i < count; i++) {
      if (cells[i].data == run.data + run.size || cells[i].size == 0) {
        run.size += cells[i].size;
      } else if (hasSpecial(settings().simd, std::exchange(run, cells[i]), delimiter_)) {
        return true;
      }
    }
    return hasSpecial(settings().simd, run, delimiter_);
  }

  uint8_t* quote(uint8_t* to, Span cell) const {
    *to++ = '"';
    if (guard_ && startsFormula(cell)) *to++ = '\'';
    for (size_t i = 0; i < cell.size; i++) {
      const uint8_t c = cell.data[i];
      *to++ = c;
      if (c == '"') *to++ = '"';
    }
    *to++ = '"';
    return to;
  }

  const std::string& whole_;
  uint8_t delimiter_;  // its first byte
  bool guard_;
};

}  // namespace

std::vector<Block> writeCsv(const Context& context, const Columns& columns, const std::string& delimiter,
                            bool guardFormulas) {
  require(!delimiter.empty(), "the delimiter cannot be empty");
  std::vector<std::string> joints(columns.size() + 1, delimiter);
  joints.front() = "";
  joints.back() = "\n";
  const auto makeFormat = [&](size_t c) {
    return std::make_unique<CsvCells>(context.settings, columns[c], delimiter, guardFormulas);
  };
  return writeRows(context, columns[0].length, {std::move(joints), makeFormat});
}

}  // namespace hashframe
