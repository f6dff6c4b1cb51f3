#include "formats/json/records.h"

#include <cmath>

namespace hashframe {
namespace {

constexpr uint8_t shifted(uint32_t marks) { return static_cast<uint8_t>(marks >> JsonCell::kShift); }

// Whether the number would read back as another from the text that a float column gives.
bool needsItsText(const JsonToken& token) {
  if (token.integer == 0 && token.text[0] != '-') return false;
  const double real = jsonDouble(token);
  return real == 0 || std::fabs(real) >= 0x1p53;
}

}  // namespace

void RecordReader::expectBytes(size_t bytes) {
  if (request_.want == JsonWant::Evidence) return;
  cells_.room(bytes);
  ends_.reserve(bytes / 64);
}

size_t RecordReader::fieldOf(JsonTokenizer& tokens) {
  const char* start = tokens.here();
  const size_t lines = tokens.lines();
  const size_t used = own_.size();
  appendToken(own_, tokens.name());
  const std::string name(own_.span().text().substr(used));
  own_.cutTo(used);
  const auto [found, added] = places_.try_emplace(name, fields_.size());
  if (!added) return found->second;
  JsonField& field = fields_.emplace_back();
  field.name = name;
  // Line ends must be counted, so such a spelling is replaced by one that is not met.
  field.spelled = tokens.lines() == lines ? std::string(start, tokens.here()) : " ";
  if (fields_.size() > request_.maxColumns) {
    throw JsonBroken{"the records have more than " + std::to_string(request_.maxColumns) +
                     " names, which is the limit"};
  }
  return found->second;
}

void RecordReader::own(JsonCell& cell, size_t start) {
  cell.word = static_cast<int64_t>(start);
  cell.size = static_cast<uint32_t>(own_.size() - start);
  cell.marks |= JsonCell::kOwn;
}

bool RecordReader::meansNull(Span text) const {
  return std::find(request_.nullTexts.begin(), request_.nullTexts.end(), text) != request_.nullTexts.end();
}

// Most nested cells are only carried to a file, so they are put in their printed form as they are checked.
void RecordReader::readNested(JsonTokenizer& tokens, JsonCell& cell) {
  const size_t begin = tokens.position();
  const size_t start = own_.size();
  const bool printing = request_.want == JsonWant::Values;
  cell.kind = printing ? printer_.print(tokens, 1) : tokens.value(1).kind;
  cell.word = static_cast<int64_t>(begin);
  cell.size = static_cast<uint32_t>(tokens.position() - begin);
  if (meansNull(textOf(cell))) cell.kind = JsonKind::Null;
  if (printing && printer_.wasFaithful()) return own(cell, start);
  own_.cutTo(start);
  cell.marks = shifted(kJsonVerbatim);
}

inline void RecordReader::readValue(JsonTokenizer& tokens, JsonCell& cell) {
  const char first = tokens.peek();
  cell.marks = 0;
  if (first == '{' || first == '[') return readNested(tokens, cell);
  const JsonToken token = tokens.scalar(first, Ties::Even);
  cell.kind = token.kind;
  cell.word = token.text.data() - text_.text().data();
  cell.size = static_cast<uint32_t>(token.text.size());
  if (token.escaped) {
    const size_t start = own_.size();
    appendToken(own_, token);
    own(cell, start);
  }
  if (!request_.nullTexts.empty() && meansNull(textOf(cell))) {
    cell.kind = JsonKind::Null;
  } else if (token.kind == JsonKind::Int && (token.integer != 0 || cell.size == 1)) {
    cell.word = token.integer;
    cell.marks = shifted(token.integer < 0 ? uint32_t{kJsonNegative} : 0);
  } else if (token.kind == JsonKind::Int || token.kind == JsonKind::WideInt) {
    cell.marks = shifted(marksOfInteger(token));
  } else if (token.kind == JsonKind::Float && needsItsText(token)) {
    cell.marks = shifted(kJsonVerbatim);
  }
}

void RecordReader::read(JsonTokenizer& tokens) {
  const size_t attempt = ++attempts_;
  tokens.expect('{', "a record, which is an object");
  if (tokens.skip('}')) return;
  size_t next = 0;
  do {
    // Records mostly share one order, so the next field's spelling is tried before any name is read.
    tokens.peek();
    const size_t field = next < keptFields_ && tokens.skip(Span::of(fields_[next].spelled)) ? next : fieldOf(tokens);
    if (std::exchange(fields_[field].claimedBy, attempt) == attempt) {
      throw JsonBroken{"a record has the name \"" + fields_[field].name.substr(0, 60) + "\" twice"};
    }
    auto* cell = new (cells_.room(sizeof(JsonCell))) JsonCell;
    cell->field = static_cast<uint16_t>(field);
    readValue(tokens, *cell);
    cells_.endAt(cell + 1);
    next = field + 1;
  } while (tokens.skip(','));
  tokens.expect('}', "a comma or a closing brace");
}

void RecordReader::keep() {
  const size_t count = cells_.size() / sizeof(JsonCell);
  for (size_t i = keptCells_; i < count; i++) {
    const JsonCell cell = cells()[i];
    JsonField& field = fields_[cell.field];
    field.cells++;
    field.seen |= bitOf(cell.kind);
    if (cell.kind == JsonKind::Null) continue;
    field.seen |= uint32_t{cell.marks} >> 1 << (JsonCell::kShift + 1);
    field.bytes += cell.size;
  }
  for (; keptFields_ < fields_.size(); keptFields_++) rowBytes_ += bytesPerRow(fields_[keptFields_].name);
  records_++;
  if (request_.want == JsonWant::Evidence) return drop();
  ends_.push_back(static_cast<uint32_t>(count));
  keptCells_ = count;
  keptText_ = own_.size();
}

void RecordReader::drop() {
  for (; fields_.size() > keptFields_; fields_.pop_back()) places_.erase(fields_.back().name);
  cells_.cutTo(keptCells_ * sizeof(JsonCell));
  own_.cutTo(keptText_);
}

}  // namespace hashframe
