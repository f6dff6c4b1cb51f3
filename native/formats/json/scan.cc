#include <unordered_map>
#include <utility>

#include "column/build.h"
#include "formats/json/json.h"
#include "platform/error.h"
#include "spelling/utf8.h"

namespace hashframe {
namespace {

// Records with ever new names would make a batch of rows times columns; it ends early instead.
constexpr size_t kMostCells = size_t{1} << 22;

struct Builder {
  std::string name;
  std::string bytes;
  std::vector<int32_t> ends;
  std::vector<JsonKind> kinds;
  size_t claimedBy = SIZE_MAX;  // the last row that named it

  void padTo(size_t rows) {
    ends.resize(rows, static_cast<int32_t>(bytes.size()));
    kinds.resize(rows, JsonKind::Absent);
  }

  void add(size_t row, const JsonToken& token) {
    padTo(row);
    if (token.kind != JsonKind::Null) appendToken(bytes, token);
    ends.push_back(static_cast<int32_t>(bytes.size()));
    kinds.push_back(token.kind);
  }

  JsonColumn finish(const Context& context, size_t rows) {
    padTo(rows);
    JsonColumn column{name, allocateText(context, rows, bytes.size()), context.allocate(Element::Uint8, rows), 0};
    column.text.validity = allocateBitmap(context, rows);
    append(column.text.values.as<uint8_t>(), Span::of(bytes));
    std::copy(ends.begin(), ends.end(), column.text.offsets.as<int32_t>() + 1);
    std::copy(kinds.begin(), kinds.end(), column.kinds.as<JsonKind>());
    for (size_t row = 0; row < rows; row++) {
      column.seen |= 1U << static_cast<unsigned>(kinds[row]);
      if (kinds[row] > JsonKind::Null) setBit(column.text.validity.as<uint8_t>(), row);
    }
    if ((column.seen & 3) == 0) column.text.validity = {};
    return column;
  }
};

class RecordReader {
 public:
  explicit RecordReader(size_t maxColumns) : maxColumns_(maxColumns) {}

  bool isFull() const { return lines_.size() * builders_.size() >= kMostCells; }

  // A record's cells are kept only once it is whole.
  void read(JsonTokenizer& tokens) {
    const size_t row = lines_.size();
    const size_t line = tokens.lines();
    fields_.clear();
    tokens.object([&](const JsonToken& name) {
      const size_t column = columnOf(name);
      if (std::exchange(builders_[column].claimedBy, row) == row) {
        throw JsonBroken{"a record has the name \"" + name_.substr(0, 60) + "\" twice"};
      }
      fields_.emplace_back(column, tokens.value(1));
    });
    for (const auto& [column, token] : fields_) builders_[column].add(row, token);
    lines_.push_back(static_cast<int32_t>(line));
    named_ = builders_.size();
  }

  void finish(const Context& context, JsonScan& scan) {
    for (size_t c = 0; c < named_; c++) scan.columns.push_back(builders_[c].finish(context, lines_.size()));
    scan.rowLines = context.allocate(Element::Int32, lines_.size());
    std::copy(lines_.begin(), lines_.end(), scan.rowLines.as<int32_t>());
  }

 private:
  size_t columnOf(const JsonToken& name) {
    name_.clear();
    appendToken(name_, name);
    // Records mostly share one order, so the next column is tried before the map.
    const size_t next = fields_.empty() ? 0 : fields_.back().first + 1;
    if (next < builders_.size() && builders_[next].name == name_) return next;
    const auto [found, added] = places_.try_emplace(name_, builders_.size());
    if (added) builders_.emplace_back().name = name_;
    if (builders_.size() > maxColumns_)
      throw JsonBroken{"the records have more than " + std::to_string(maxColumns_) + " names, which is the limit"};
    return found->second;
  }

  size_t maxColumns_;
  size_t named_ = 0;  // columns that whole records have
  std::string name_;
  std::vector<Builder> builders_;
  std::unordered_map<std::string, size_t> places_;
  std::vector<std::pair<size_t, JsonToken>> fields_;
  std::vector<int32_t> lines_;
};

// Reads one bracket, comma or record.
JsonPlace step(JsonTokenizer& tokens, JsonPlace place, RecordReader& records) {
  if (place == JsonPlace::Outside && tokens.skip('[')) return JsonPlace::ArrayStart;
  if ((place == JsonPlace::ArrayStart || place == JsonPlace::AfterRecord) && tokens.skip(']'))
    return JsonPlace::Outside;
  if (place == JsonPlace::AfterRecord) {
    tokens.expect(',', "a comma or a closing bracket");
    return JsonPlace::AfterComma;
  }
  if (tokens.peek() != '{') tokens.fail("a record, which is an object");
  records.read(tokens);
  return place == JsonPlace::Outside ? place : JsonPlace::AfterRecord;
}

}  // namespace

JsonScan scanJson(const Context& context, Span text, JsonPlace place, bool final, size_t maxColumns) {
  require(text.size <= kMaxRows, "a JSON chunk holds at most 2 GiB", Fault::Limit);
  // Its line feed may follow in the next chunk.
  if (!final && text.size > 0 && text.data[text.size - 1] == '\r') text.size--;
  JsonTokenizer tokens(text.text());
  RecordReader records(maxColumns);
  JsonScan scan;
  scan.place = place;
  try {
    for (bool more = true; more;) {
      more = tokens.skipSpace() && !records.isFull();
      scan.consumed = tokens.position();
      scan.lines = tokens.lines();
      if (more) scan.place = step(tokens, scan.place, records);
    }
    if (final && scan.consumed == text.size && scan.place != JsonPlace::Outside) throw JsonEnded();
  } catch (const JsonEnded&) {
    if (final) scan.problem = "the JSON is cut off: the file ends before this record or array does";
    scan.problemLine = scan.lines;
  } catch (const JsonBroken& broken) {
    scan.problem = broken.problem;
    // In JSON Lines, a record that runs into the next one is the one to blame.
    const bool ranOn =
        scan.place == JsonPlace::Outside && tokens.startsLine() && text.text().substr(tokens.position(), 1) == "{";
    scan.problemLine = ranOn ? scan.lines : tokens.lines();
  }
  if (const size_t bad = firstInvalidByte({text.data, scan.consumed}); bad < scan.consumed) {
    scan.problem = "the text is not UTF-8; name its encoding with the option encoding";
    scan.problemLine = countLineEnds({text.data, bad});
  }
  if (scan.problem.empty()) records.finish(context, scan);
  return scan;
}

}  // namespace hashframe
