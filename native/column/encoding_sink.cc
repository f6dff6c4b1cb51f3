#include "column/encoding_sink.h"

#include "column/walk_json.h"

namespace hashframe {
namespace {

uint64_t prefixOf(Span name) {
  if (name.size >= 8) return swapBytes(load<uint64_t>(name.data));
  if (name.size >= 4) {
    const uint64_t last = load<uint32_t>(name.data + name.size - 4);
    return swapBytes(load<uint32_t>(name.data) | last << (8 * (name.size - 4)));
  }
  uint64_t prefix = 0;
  for (size_t i = 0; i < name.size; i++) prefix |= uint64_t{name.data[i]} << (56 - 8 * i);
  return prefix;
}

}  // namespace

void EncodingSink::rareValue(Value value) { out_.endAt(encodeCell(out_.room(encodedBound(value)), value)); }

void EncodingSink::open(Tag tag) {
  Open& opened = open_.emplace_back();
  opened.start = out_.size();
  opened.firstField = fields_.size();
  opened.count = std::exchange(count_, 0) + 1;
  opened.settled = std::exchange(settled_, true);
  out_.endAt(encodeHeader(out_.room(kCellHeader), tag, 0));
}

void EncodingSink::name(Span name) {
  const uint64_t prefix = prefixOf(name);
  if (count_ > 0 && fields_.back().prefix >= prefix) settled_ = false;
  Field& field = fields_.emplace_back();
  field.prefix = prefix;
  field.start = out_.size();
  field.nameSize = name.size;
  string(name);
}

// Sorts the fields by name. The last of a repeated name counts, and is left out if it is missing.
size_t EncodingSink::settleFields(size_t firstField) {
  Field* const first = &fields_[firstField];
  Field* const end = fields_.data() + fields_.size();
  const size_t base = first->start;
  const size_t size = out_.size() - base;
  for (Field* field = first; field != end; ++field)
    field->size = (field + 1 == end ? out_.size() : field[1].start) - field->start;
  // The fields are copied aside, and come back in blocks that may reach a little too far.
  constexpr size_t kBlock = CellCopier::kBlock;
  out_.room(kBlock);
  scratch_.cutTo(0);
  uint8_t* const copy = scratch_.room(size + kBlock);
  std::memcpy(copy, out_.data() + base, size);
  const auto nameOf = [=](const Field& field) {
    return Span{copy + (field.start - base) + kCellHeader, field.nameSize};
  };
  const auto before = [&](const Field& a, const Field& b) {
    if (a.prefix != b.prefix) return a.prefix < b.prefix;
    const int order = compare(nameOf(a), nameOf(b));
    return order != 0 ? order < 0 : a.start < b.start;
  };
  if (end - first > 16) {
    std::sort(first, end, before);
  } else {
    for (Field* next = first + 1; next < end; ++next) {
      for (Field* at = next; at > first && before(*at, at[-1]); --at) std::swap(*at, at[-1]);
    }
  }
  size_t kept = 0;
  uint8_t* to = out_.data() + base;
  for (const Field* field = first; field != end; ++field) {
    const Span name = nameOf(*field);
    const bool repeated = field + 1 != end && field[1].prefix == field->prefix && nameOf(field[1]) == name;
    if (repeated || static_cast<Tag>(name.data[name.size]) == Tag::Missing) continue;
    if (field->size <= kBlock) {
      std::memcpy(to, name.data - kCellHeader, kBlock);
    } else {
      std::memcpy(to, name.data - kCellHeader, field->size);
    }
    to += field->size;
    kept++;
  }
  out_.endAt(to);
  return kept;
}

void EncodingSink::close() {
  const Open& last = open_.back();
  const size_t count =
      !settled_ && fields_.size() > last.firstField && !asGiven_ ? settleFields(last.firstField) : count_;
  fields_.erase(fields_.begin() + static_cast<ptrdiff_t>(last.firstField), fields_.end());
  store(out_.data() + last.start + 1, static_cast<uint32_t>(count));
  count_ = last.count;
  settled_ = last.settled;
  open_.pop_back();
}

void EncodingSink::json(Span text) { walkJson(text, *this, scratch_); }

}  // namespace hashframe
