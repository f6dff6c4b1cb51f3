// Builds a text column from cells that are written one after another, such as nested ones.
#pragma once

#include <functional>

#include "column/column.h"
#include "platform/byte_run.h"
#include "platform/threads.h"

namespace hashframe {

// Such a cell is far more work than a key, so fewer of them are worth a thread.
inline Context forCells(Context context) {
  context.settings.chunkRows = (context.settings.chunkRows + 255) / 256 * 8;
  return context;
}

class TextChunk {
 public:
  TextChunk(ByteRun& bytes, int32_t* ends, uint8_t* validity) : bytes(bytes), ends_(ends), validity_(validity) {}

  ByteRun& bytes;

  size_t cellStart() const { return start_; }
  size_t missing() const { return missing_; }
  // Ends the cell that was added to `bytes`. A missing one is taken back.
  void end(bool present) {
    if (present) {
      setBit(validity_, count_);
      start_ = bytes.size();
    } else {
      bytes.cutTo(start_);
      missing_++;
    }
    ends_[count_++] = static_cast<int32_t>(start_);
  }

 private:
  int32_t* ends_;
  uint8_t* validity_;
  size_t start_ = 0;
  size_t count_ = 0;
  size_t missing_ = 0;
};

// `write` ends one cell for each of the rows, on any thread.
NewColumn makeText(const Context& context, size_t rows, const std::function<void(Rows, TextChunk&)>& write);

}  // namespace hashframe
