#include "join/expand.h"

#include <numeric>

#include "keys/store.h"

namespace hashframe {

// Count, sum, then fill forwards: that gives stable order at the exact size.
Partners::Partners(const Settings& settings, const Buffer<int32_t>& ids, size_t idCount)
    : starts_(settings, idCount + 3) {
  uint32_t* ofId = starts_.data() + 2;
  const auto each = [id = ids.data(), rows = ids.size()](uint32_t* counters, auto work) {
    pipelined(
        rows, [=](size_t row) { return counters + id[row]; },
        [=](size_t row) {
          if (id[row] >= 0) work(counters[id[row]], row);
        });
  };
  each(ofId + 1, [](uint32_t& count, size_t) { count++; });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  rows_ = Buffer<int32_t>(settings, starts_[idCount + 2]);
  // Filling moves each start to its end, which is where the next id starts.
  each(ofId, [rows = rows_.data()](uint32_t& next, size_t row) { rows[next++] = static_cast<int32_t>(row); });
}

uint64_t Expansion::count(Rows rows) const {
  const int32_t* ids = left_ + rows.begin;
  if (partners_ == nullptr) {
    uint32_t unmatched = 0;
    for (size_t i = 0; !keep_ && i < rows.count; i++) unmatched += static_cast<uint32_t>(ids[i]) >> 31;
    return rows.count - unmatched;
  }
  uint64_t total = 0;
  const auto bounds = [&](size_t i) { return partners_->bounds(ids[i]); };
  pipelined(rows.count, bounds,
            [&](size_t i) { total += std::max(bounds(i)[1] - bounds(i)[0], static_cast<uint32_t>(keep_)); });
  return total;
}

void Expansion::fill(Rows chunk, int32_t* left, int32_t* right) const {
  forBatches(chunk, [&](Rows rows) {
    const size_t count = partners_ != nullptr ? fillMany(rows, left, right) : fillSingle(rows, left, right);
    left += count;
    right += count;
  });
}

size_t Expansion::fillSingle(Rows rows, int32_t* left, int32_t* right) const {
  const int32_t* ids = left_;
  const int32_t least = keep_ ? -1 : 0;
  size_t end = rows.end();
  while (end > rows.begin && ids[end - 1] < least) end--;
  // Every row is written, and overwritten unless it matched. The last one did, so no write passes the end.
  size_t count = 0;
  for (size_t row = rows.begin; row < end; row++) {
    const int32_t id = ids[row];
    left[count] = static_cast<int32_t>(row);
    right[count] = id;
    count += static_cast<size_t>(id >= least);
  }
  return count;
}

size_t Expansion::fillMany(Rows rows, int32_t* left, int32_t* right) const {
  uint32_t begins[kBatch];
  uint32_t ends[kBatch];
  const auto bounds = [&](size_t i) { return partners_->bounds(left_[rows.begin + i]); };
  pipelined(rows.count, bounds, [&](size_t i) {
    begins[i] = bounds(i)[0];
    ends[i] = bounds(i)[1];
  });
  const int32_t* partners = partners_->rows();
  size_t count = 0;
  pipelined(
      rows.count, [&](size_t i) { return partners + begins[i]; },
      [&](size_t i) {
        const auto emit = [&](int32_t partner) {
          left[count] = static_cast<int32_t>(rows.begin + i);
          right[count++] = partner;
        };
        if (keep_ && begins[i] == ends[i]) emit(-1);
        for (uint32_t at = begins[i], end = ends[i]; at < end; at++) emit(partners[at]);
      });
  return count;
}

}  // namespace hashframe
