#include "keys/ordered.h"

#include "column/read.h"
#include "platform/simd.h"

namespace hashframe {
namespace {

uint64_t loadShort(Span text) {
  uint64_t word = 0;
  for (size_t i = 0; i < text.size; i++) word |= uint64_t{text.data[i]} << (8 * i);
  return word;
}

// Without spans, so that only the loads are done one by one. Fails on a longer cell, and at the end of the buffer.
bool readPlainText(SimdLevel level, const WordForm& form, const Column& column, Rows rows, uint64_t* words) {
  if (column.dictionary != nullptr || column.bytes < 8) return false;
  bool fits = false;
  dispatch(level, [&fits, form, words, count = rows.count, text = column.as<uint8_t>(),
                   last = std::min<size_t>(column.bytes - 8, INT32_MAX), given = column.offsets + rows.begin](auto) {
    uint32_t offsets[kBatch + 1];
    std::memcpy(offsets, given, sizeof(uint32_t) * (count + 1));
    uint32_t longest = 0;
    for (size_t i = 0; i < count; i++) longest = std::max(longest, offsets[i + 1] - offsets[i]);
    if (longest > form.textBytes || offsets[0] > offsets[count] || offsets[count] > last) return;
    for (size_t i = 0; i < count; i++) words[i] = load<uint64_t>(text + offsets[i]);
    for (size_t i = 0; i < count; i++) words[i] = form.ofText(words[i], offsets[i + 1] - offsets[i]);
    fits = true;
  });
  return fits;
}

bool readShortText(const WordForm form, const Column& column, Rows rows, uint64_t* words, uint8_t* foreign) {
  Span spans[kBatch];
  readSpans(column, rows, spans);
  const uint8_t* end = column.text().data + column.text().size;
  bool any = false;
  for (size_t i = 0; i < rows.count; i++) {
    const Span text{spans[i].data, std::min(spans[i].size, form.textBytes)};
    words[i] =
        form.ofText(text.size > 0 && end - text.data >= 8 ? load<uint64_t>(text.data) : loadShort(text), text.size);
    foreign[i] = static_cast<uint8_t>(spans[i].size > form.textBytes);
    any |= spans[i].size > form.textBytes;
  }
  return any;
}

}  // namespace

bool WordForm::ofValue(const Value& value, uint64_t& word) const {
  if (type.isWord()) {
    const bool fits = toWord(value, type, word);
    word = ofStored(word);
    return fits;
  }
  word = 0;
  if (value.tag != (type.storage == Storage::String ? Tag::String : Tag::Binary) || value.bytes.size > textBytes)
    return false;
  word = ofText(loadShort(value.bytes), value.bytes.size);
  return true;
}

bool sameDomain(const Type& a, const Type& b) {
  if (a.isFloat() && b.isFloat()) return true;
  if (a.isInteger() && b.isInteger()) return (a.storage == Storage::Uint64) == (b.storage == Storage::Uint64);
  return a.storage == b.storage && a.scale == b.scale;
}

bool readOrdered(SimdLevel level, const WordForm& form, const Column& column, Rows rows, uint64_t* words,
                 uint8_t* foreign) {
  const Type type = column.valueType();
  const WordForm local = form;
  if (sameDomain(local.type, type)) {
    if (!type.isWord())
      return !readPlainText(level, local, column, rows, words) && readShortText(local, column, rows, words, foreign);
    readWords(column, rows, words);
    if (type.isFloat()) {
      for (size_t i = 0; i < rows.count; i++) words[i] = local.ofStored(words[i]);
    } else {
      const uint64_t flip = local.integerFlip();
      for (size_t i = 0; i < rows.count; i++) words[i] ^= flip;
    }
    return false;
  }
  if (type.isWord()) readWords(column, rows, words);
  for (size_t i = 0; i < rows.count; i++) {
    const Value value = type.isWord() ? Value::ofWord(type, words[i]) : readValue(column, rows.begin + i);
    foreign[i] = static_cast<uint8_t>(!local.ofValue(value, words[i]));
  }
  return true;
}

}  // namespace hashframe
