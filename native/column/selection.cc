#include "column/selection.h"

#include <atomic>

#include "column/flags.h"
#include "platform/error.h"
#include "platform/memory.h"
#include "platform/simd.h"

namespace hashframe {

Selection::Selection(const Settings& settings, Positions positions, size_t length)
    : settings_(settings), positions_(positions) {
  std::atomic<bool> gaps{false};
  forChunks([&](Rows rows, size_t, const int32_t* at) {
    int32_t low = 0;
    int32_t high = -1;
    dispatch(settings.simd, [&low, &high, at, count = rows.count](auto) {
      int32_t least = 0;
      int32_t most = -1;
      for (size_t i = 0; i < count; i++) {
        least = std::min(least, at[i]);
        most = std::max(most, at[i]);
      }
      low = least;
      high = most;
    });
    if (low < -1 || high >= static_cast<int64_t>(length)) {
      throw Error(Fault::Range, "position " + std::to_string(low < -1 ? low : high) + " is out of range for " +
                                    std::to_string(length) + " rows");
    }
    if (low < 0) gaps = true;
  });
  gaps_ = gaps;
}

Selection::Selection(const Settings& settings, Span flags)
    : settings_(settings), positions_{nullptr, 0}, flags_(flags), starts_(flaggedStarts(settings, flags, true)) {
  positions_.count = starts_.back();
}

void Selection::forChunks(const std::function<void(Rows, size_t, const int32_t*)>& work) const {
  hashframe::forChunks(settings_, count(), [&](Rows rows, size_t number) {
    if (starts_.empty()) return work(rows, number, positions_.data + rows.begin);
    const auto chunk =
        static_cast<size_t>(std::upper_bound(starts_.begin(), starts_.end(), rows.begin) - starts_.begin()) - 1;
    size_t skip = rows.begin - starts_[chunk];
    const Buffer<int32_t> found(settings_, rows.count + 2 * kBatch);
    size_t used = 0;
    for (size_t row = chunk * settings_.chunkRows; row < flags_.size && used < skip + rows.count; row += kBatch) {
      used += listFlagged(settings_.simd, flags_.data, {row, std::min(kBatch, flags_.size - row)}, true, &found[used]);
      if (used <= skip) skip -= std::exchange(used, 0);
    }
    work(rows, number, &found[std::min(skip, kBatch)]);
  });
}

}  // namespace hashframe
