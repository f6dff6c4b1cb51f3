#include "column/encoding_sink.h"

#include "column/encoding.h"

namespace hashframe {

void EncodingSink::value(const Value& value) {
  if (!open_.empty()) open_.back().count++;
  out_.endAt(encodeCell(out_.room(encodedBound(value)), value));
}

void EncodingSink::real(double number) {
  value(asGiven_ && number == number ? Value{Tag::Float, bitCast<uint64_t>(number)} : Value::ofDouble(number));
}

void EncodingSink::wide(int64_t number) {
  value({asGiven_ ? Tag::Timedelta : Tag::Int, static_cast<uint64_t>(number)});
}

void EncodingSink::open(Tag tag) {
  if (!open_.empty()) open_.back().count++;
  open_.push_back({out_.size(), fields_.size(), 0});
  out_.endAt(encodeHeader(out_.room(kCellHeader), tag, 0));
}

void EncodingSink::name(Span name) {
  fields_.push_back({out_.size(), name.size, 0});
  out_.endAt(append(encodeHeader(out_.room(kCellHeader + name.size), Tag::String, name.size), name));
}

// Sorts the fields by name. The last of a repeated name counts, and is left out if it is missing.
size_t EncodingSink::settleFields(const Open& object) {
  const auto first = fields_.begin() + static_cast<ptrdiff_t>(object.firstField);
  const uint8_t* bytes = out_.data();
  const auto nameOf = [bytes](const Field& field) { return Span{bytes + field.start + kCellHeader, field.nameSize}; };
  const auto isMissing = [bytes](const Field& field) { return bytes[field.start + kCellHeader + field.nameSize] == 0; };
  bool settled = true;
  for (auto field = first; field != fields_.end(); ++field) {
    field->end = field + 1 == fields_.end() ? out_.size() : field[1].start;
    settled = settled && !isMissing(*field) && (field == first || nameOf(field[-1]) < nameOf(*field));
  }
  if (settled) return object.count;
  std::sort(first, fields_.end(), [&](const Field& a, const Field& b) {
    const int order = compare(nameOf(a), nameOf(b));
    return order != 0 ? order < 0 : a.start < b.start;
  });
  size_t kept = 0;
  moved_.cutTo(0);
  for (auto field = first; field != fields_.end(); ++field) {
    if (isMissing(*field) || (field + 1 != fields_.end() && nameOf(field[1]) == nameOf(*field))) continue;
    moved_.add({bytes + field->start, field->end - field->start});
    kept++;
  }
  out_.cutTo(object.start + kCellHeader);
  out_.add(moved_.span());
  return kept;
}

void EncodingSink::close() {
  const Open last = open_.back();
  open_.pop_back();
  const size_t count = fields_.size() > last.firstField && !asGiven_ ? settleFields(last) : last.count;
  fields_.resize(last.firstField);
  store(out_.data() + last.start + 1, static_cast<uint32_t>(count));
}

}  // namespace hashframe
