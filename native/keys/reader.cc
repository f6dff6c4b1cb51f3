#include "keys/reader.h"

#include "column/encoding.h"
#include "column/read.h"
#include "keys/digits.h"
#include "platform/error.h"

namespace hashframe {
KeyReader::KeyReader(const Settings& settings, const KeyLayout& layout, const Columns& columns)
    : settings_(settings), layout_(layout), columns_(columns), words_(firstWord_), joined_(settings) {
  require(columns.size() == layout.columnCount, "both sides need the same number of key columns");
  if (layout.wordLimits.size() > 1) {
    allWords_ = Buffer<uint64_t>(settings, layout.wordLimits.size() * kBatch);
    words_ = allWords_.data();
  }
}

void KeyReader::markAbsent(const uint8_t* flags, size_t count) {
  if (!anyAbsent_) std::memset(absent_, 0, count);
  anyAbsent_ = true;
  for (size_t i = 0; i < count; i++) absent_[i] |= flags[i];
}

KeyBatch KeyReader::readWords(Rows rows) {
  anyAbsent_ = false;
  for (const Digit& digit : layout_.digits) {
    uint8_t foreign[kBatch];
    if (packDigit(settings_.simd, digit, columns_[digit.column], rows, words_ + digit.word * kBatch, foreign))
      markAbsent(foreign, rows.count);
  }
  return {rows, words_, nullptr, anyAbsent_ ? absent_ : nullptr};
}

// Rewrites cells of another dtype as the build side would store them.
void KeyReader::convertCells(size_t part, Rows rows, Span* spans, const uint8_t* missing) {
  const Type& type = layout_.bytes[part].type;
  converted_.resize(layout_.bytes.size());
  Buffer<uint8_t>& scratch = converted_[part];
  size_t ends[kBatch];
  uint8_t foreign[kBatch];
  size_t used = 0;
  for (size_t i = 0; i < rows.count; i++) {
    const Value value = readValue(columns_[layout_.bytes[part].column], rows.begin + i);
    scratch.reserve(settings_, used + encodedBound(value), used);
    uint8_t* to = scratch.data() + used;
    bool fits = true;
    if (type.storage == Storage::Encoded) {
      to = encodeCell(to, value);
    } else if (type.storage == Storage::Decimal) {
      fits = toDecimal(value, type, to);
      to += 16;
    } else {
      fits = value.tag == (type.storage == Storage::String ? Tag::String : Tag::Binary);
      to = append(to, value.bytes);
    }
    foreign[i] = static_cast<uint8_t>(!fits && missing[i] == 0);
    ends[i] = used = static_cast<size_t>(to - scratch.data());
  }
  for (size_t i = 0, start = 0; i < rows.count; start = ends[i++]) spans[i] = {scratch.data() + start, ends[i] - start};
  markAbsent(foreign, rows.count);
}

void KeyReader::readCells(size_t part, Rows rows, Span* spans, uint8_t* missing) {
  const BytesPart& bytes = layout_.bytes[part];
  const Column& column = columns_[bytes.column];
  const bool anyMissing = readMissing(column, rows, missing);
  if (!anyMissing) std::memset(missing, 0, rows.count);
  if (sameDomain(bytes.type, column.valueType())) {
    hashframe::readSpans(column, rows, spans);
  } else {
    convertCells(part, rows, spans, missing);
  }
  if (!anyMissing) return;
  if (!bytes.hasMissing) markAbsent(missing, rows.count);
  for (size_t i = 0; i < rows.count; i++) spans[i].size = missing[i] != 0 ? 0 : spans[i].size;
}

KeyBatch KeyReader::readSpans(Rows rows) {
  readWords(rows);
  const size_t count = rows.count;
  if (layout_.isOneSpan()) {
    uint8_t missing[kBatch];
    readCells(0, rows, keys_, missing);
    return {rows, nullptr, keys_, anyAbsent_ ? absent_ : nullptr};
  }
  const size_t parts = layout_.bytes.size();
  cells_.reserve(settings_, parts * kBatch);
  cellMissing_.reserve(settings_, parts * kBatch);
  joined_.start(count);
  joined_.reserve(8 * layout_.wordLimits.size() + 4 * parts);
  for (size_t part = 0; part < parts; part++) {
    readCells(part, rows, &cells_[part * kBatch], &cellMissing_[part * kBatch]);
    joined_.reserve(&cells_[part * kBatch]);
  }
  uint8_t** cursors = joined_.open();
  for (size_t w = 0; w < layout_.wordLimits.size(); w++) {
    const size_t size = (bitWidth(layout_.wordLimits[w]) + 7) / 8;
    const uint64_t* words = words_ + w * kBatch;
    for (size_t i = 0; i < count; i++) {
      uint8_t* to = cursors[i];
      store(to, words[i]);
      cursors[i] = to + size;
    }
  }
  for (size_t part = 0; part < parts; part++) {
    const Span* cells = &cells_[part * kBatch];
    const CellCopier copier(columns_[layout_.bytes[part].column].text());
    const uint8_t* missing = &cellMissing_[part * kBatch];
    for (size_t i = 0; i < count; i++) {
      uint8_t* to = cursors[i];
      store(to, missing[i] != 0 ? UINT32_MAX : static_cast<uint32_t>(cells[i].size));
      cursors[i] = copier.append(to + 4, cells[i]);
    }
  }
  for (size_t i = 0; i < count; i++) keys_[i] = joined_.row(i);
  return {rows, nullptr, keys_, anyAbsent_ ? absent_ : nullptr};
}

}  // namespace hashframe
