#include "column/row_encoder.h"

#include "column/encoding.h"
#include "column/read.h"
#include "platform/error.h"

namespace hashframe {
namespace {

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
    : columns_(std::move(columns)), names_(std::move(names)), buffer_(settings) {
  require(names_.empty() || names_.size() == columns_.size(), "each column needs a name");
  encoders_.reserve(columns_.size());
  for (const Column& column : columns_) encoders_.emplace_back(settings, column);
}

const RowBuffer& RowEncoder::write(Rows rows) {
  buffer_.start(rows.count);
  for (CellEncoder& encoder : encoders_) encoder.reserve(rows, buffer_);
  for (const Span name : names_) buffer_.reserve(kCellHeader + name.size);
  CellWriter cells(buffer_.open(), rows.count);
  const bool named = !names_.empty();
  if (named) cells.write(kCellHeader, nullptr, [](uint8_t* to, size_t) { return encodeHeader(to, Tag::Object, 0); });
  for (size_t c = 0; c < columns_.size(); c++) {
    if (named) cells.write(0, nullptr, [name = names_[c]](uint8_t* to, size_t) { return append(to, name); });
    encoders_[c].write(rows, cells);
    if (!named) continue;
    uint8_t missing[kBatch];
    countFields(buffer_, cells.settle(), readMissing(columns_[c], rows, missing) ? missing : nullptr, names_[c].size);
  }
  cells.settle();
  return buffer_;
}

}  // namespace hashframe
