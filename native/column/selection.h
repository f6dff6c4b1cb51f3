#pragma once

#include "column/positions.h"
#include "platform/span.h"
#include "platform/threads.h"

namespace hashframe {

// The rows to take. Flags become positions a chunk at a time, which spares writing them all to fresh memory.
class Selection {
 public:
  // Throws on a position that is neither -1 nor below `length`.
  Selection(const Settings& settings, Positions positions, size_t length);
  Selection(const Settings& settings, Span flags);

  size_t count() const { return positions_.count; }
  bool hasGaps() const { return gaps_; }

  // Calls work(rows of the result, chunk number, their positions), in parallel where there are enough.
  void forChunks(const std::function<void(Rows, size_t, const int32_t*)>& work) const;

 private:
  const Settings& settings_;
  Positions positions_;
  Span flags_ = Span::empty();
  std::vector<uint64_t> starts_;  // of each chunk of the flags in the result
  bool gaps_ = false;
};

// The positions may be the user's, so each is clamped again as it is used. `last` is the highest row.
inline size_t clampRow(int32_t position, size_t last) {
  return std::min<size_t>(static_cast<uint32_t>(position), last);
}

// Rows that lie close together are already streamed in by the hardware.
inline bool isScattered(const int32_t* at, size_t count) {
  return static_cast<uint32_t>(at[std::min<size_t>(count - 1, 16)]) - static_cast<uint32_t>(at[0]) > 256;
}

}  // namespace hashframe
