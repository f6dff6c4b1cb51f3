#include "hash/rows.h"

#include "column/encoding.h"
#include "column/read.h"
#include "hash/short_rows.h"
#include "platform/error.h"

namespace hashframe {
namespace {

// Appends cell(to, i) to each row, or the missing tag.
template <class Cell>
void writeCells(uint8_t** cursors, size_t count, const uint8_t* missing, Cell cell) {
  if (missing == nullptr) {
    for (size_t i = 0; i < count; i++) cursors[i] = cell(cursors[i], i);
    return;
  }
  for (size_t i = 0; i < count; i++) {
    uint8_t* start = cursors[i];
    uint8_t* end = cell(start, i);
    if (missing[i] != 0) *start = static_cast<uint8_t>(Tag::Missing);
    cursors[i] = missing[i] != 0 ? start + 1 : end;
  }
}

void encodeWords(const Column& column, Rows rows, const uint8_t* missing, uint8_t** cursors) {
  uint64_t words[kBatch];
  readWords(column, rows, words);
  const Type type = column.valueType();
  const auto write = [&](auto valueOf) {
    writeCells(cursors, rows.count, missing,
               [&](uint8_t* to, size_t i) { return encodeWordCell(to, valueOf(words[i])); });
  };
  if (type.isFloat()) {
    write([](uint64_t word) { return Value::ofDouble(bitCast<double>(word)); });
  } else if (type.isInteger() && type.storage != Storage::Uint64) {
    write([](uint64_t word) { return Value{Tag::Int, word}; });
  } else {
    write([type](uint64_t word) { return Value::ofWord(type, word); });
  }
}

void encodeSpans(const Column& column, const Span* spans, size_t count, const uint8_t* missing, uint8_t** cursors) {
  const Type type = column.valueType();
  const CellCopier copier(column.text());
  if (type.storage == Storage::Encoded) {
    writeCells(cursors, count, missing, [=](uint8_t* to, size_t i) { return copier.append(to, spans[i]); });
  } else if (type.storage == Storage::Decimal) {
    writeCells(cursors, count, missing,
               [=](uint8_t* to, size_t i) { return encodeCell(to, Value::ofSpan(type, spans[i])); });
  } else {
    const Tag tag = type.storage == Storage::String ? Tag::String : Tag::Binary;
    writeCells(cursors, count, missing,
               [=](uint8_t* to, size_t i) { return copier.append(encodeHeader(to, tag, spans[i].size), spans[i]); });
  }
}

// An object leaves its missing fields out, so those are taken back, with their names.
void countFields(const RowBuffer& rows, uint8_t** cursors, const uint8_t* missing, size_t nameSize) {
  for (size_t i = 0; i < rows.count(); i++) {
    if (missing != nullptr && missing[i] != 0) {
      cursors[i] -= nameSize + 1;
    } else {
      store(rows.data(i) + 1, load<uint32_t>(rows.data(i) + 1) + 1);
    }
  }
}

}  // namespace

RowEncoder::RowEncoder(const Settings& settings, Columns columns, std::vector<Span> names)
    : columns_(std::move(columns)),
      names_(std::move(names)),
      buffer_(settings),
      short_(names_.empty() && mayHaveShortRows(columns_)) {
  require(names_.empty() || names_.size() == columns_.size(), "each column needs a name");
  const auto wide =
      std::count_if(columns_.begin(), columns_.end(), [](const Column& c) { return !c.valueType().isWord(); });
  spans_ = Buffer<Span>(settings, static_cast<size_t>(wide) * kBatch);
}

const RowBuffer& RowEncoder::write(Rows rows) {
  short_ = short_ && encodeShortRows(columns_, rows, buffer_);
  if (short_) return buffer_;

  buffer_.start(rows.count);
  Span* spans = spans_.data();
  for (const Column& column : columns_) {
    const Type& type = column.valueType();
    buffer_.reserve(type.storage == Storage::Decimal ? kMaxDecimalCell : type.isWord() ? kMaxWordCell : kCellHeader);
    if (type.isWord()) continue;
    readSpans(column, rows, spans);
    buffer_.reserve(spans);
    spans += kBatch;
  }
  for (const Span name : names_) buffer_.reserve(kCellHeader + name.size);
  uint8_t** cursors = buffer_.open();
  for (size_t i = 0; !names_.empty() && i < rows.count; i++) cursors[i] = encodeHeader(cursors[i], Tag::Object, 0);
  spans = spans_.data();
  for (size_t c = 0; c < columns_.size(); c++) {
    const Column& column = columns_[c];
    for (size_t i = 0; !names_.empty() && i < rows.count; i++) cursors[i] = append(cursors[i], names_[c]);
    uint8_t flags[kBatch];
    const uint8_t* missing = readMissing(column, rows, flags) ? flags : nullptr;
    if (column.valueType().isWord()) {
      encodeWords(column, rows, missing, cursors);
    } else {
      encodeSpans(column, spans, rows.count, missing, cursors);
      spans += kBatch;
    }
    if (!names_.empty()) countFields(buffer_, cursors, missing, names_[c].size);
  }
  return buffer_;
}

RowJoiner::RowJoiner(const Settings& settings, const Columns& columns, const TextFormat& format)
    : separator_(Span::of(format.separator)), spans_(settings, columns.size() * kBatch), buffer_(settings) {
  printers_.reserve(columns.size());
  for (const Column& column : columns)
    printers_.emplace_back(settings, column, format.style, Span::of(format.nullText));
}

const RowBuffer& RowJoiner::write(Rows rows) {
  buffer_.start(rows.count);
  for (size_t c = 0; c < printers_.size(); c++) {
    printers_[c].print(rows, &spans_[c * kBatch]);
    buffer_.reserve(&spans_[c * kBatch]);
    buffer_.reserve(separator_.size);
  }
  uint8_t** cursors = buffer_.open();
  for (size_t c = 0; c < printers_.size(); c++) {
    const Span* spans = &spans_[c * kBatch];
    const CellCopier copier(printers_[c].source());
    const Span after = c + 1 == printers_.size() ? Span::empty() : separator_;
    const auto write = [=](auto separate) {
      for (size_t i = 0; i < rows.count; i++) cursors[i] = separate(copier.append(cursors[i], spans[i]));
    };
    if (after.size == 1) {
      write([byte = after.data[0]](uint8_t* to) { return &(*to = byte) + 1; });
    } else {
      write([after](uint8_t* to) { return append(to, after); });
    }
  }
  return buffer_;
}

}  // namespace hashframe
