#include "hash/rows.h"

namespace hashframe {

Settings chunkedByBytes(Settings settings, const Columns& columns) {
  constexpr size_t kShortRow = 16;
  size_t rowBytes = 0;
  for (const Column& column : columns) rowBytes += 8 + column.bytes / std::max<size_t>(column.length, 1);
  // Each chunk sets up its own buffers, so it keeps a few batches.
  const size_t shorter = std::clamp<size_t>(rowBytes / kShortRow, 1, 16);
  settings.chunkRows = std::max<size_t>(settings.chunkRows / shorter / 8, 1) * 8;
  return settings;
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
