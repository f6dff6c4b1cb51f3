// The row encoding of a batch of one column, in loops that each deal with one type.
#pragma once

#include "column/column.h"
#include "column/row_buffer.h"

namespace hashframe {

// Appends a cell to each row. Cells of one size move no cursor: their sizes are added when a cursor must move anyway.
class CellWriter {
 public:
  CellWriter(uint8_t** cursors, size_t count) : cursors_(cursors), count_(count) {}

  // `cell(to, i)` writes row i's cell, and returns its end. `size` is that of every cell, or 0 if they differ.
  template <class Cell>
  void write(size_t size, const uint8_t* missing, Cell cell) {
    uint8_t** const cursors = cursors_;
    const size_t count = count_;
    const size_t owed = std::exchange(owed_, 0);
    if (missing != nullptr) {
      for (size_t i = 0; i < count; i++) {
        uint8_t* start = cursors[i] + owed;
        uint8_t* end = cell(start, i);
        if (missing[i] != 0) *start = static_cast<uint8_t>(Tag::Missing);
        cursors[i] = missing[i] != 0 ? start + 1 : end;
      }
    } else if (size == 0) {
      for (size_t i = 0; i < count; i++) cursors[i] = cell(cursors[i] + owed, i);
    } else {
      for (size_t i = 0; i < count; i++) cell(cursors[i] + owed, i);
      owed_ = owed + size;
    }
  }

  // The cursors, at the end of each row.
  uint8_t** settle() {
    if (owed_ > 0) write(0, nullptr, [](uint8_t* to, size_t) { return to; });
    return cursors_;
  }

 private:
  uint8_t** cursors_;
  size_t count_;
  size_t owed_ = 0;
};

class CellEncoder {
 public:
  CellEncoder(const Settings& settings, const Column& column);

  // Each batch takes these two steps, and the buffer is opened between them.
  void reserve(Rows rows, RowBuffer& buffer);
  void write(Rows rows, CellWriter& cells) const;

 private:
  SimdLevel level_;
  const Column& column_;
  Buffer<Span> spans_;
  // Short text needs no spans. Its offsets are copied, so that they cannot change once they are checked.
  Buffer<uint32_t> offsets_;
  size_t block_ = 0;  // the bytes that move for each cell of this batch, if its text is short
};

}  // namespace hashframe
