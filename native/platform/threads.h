#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "platform/context.h"

namespace hashframe {

// Rows handled at once, so that a few working arrays of them stay in the first-level cache.
constexpr size_t kBatch = 512;

struct Rows {
  size_t begin;
  size_t count;

  size_t end() const { return begin + count; }
};

template <class F>
void forBatches(Rows rows, F&& work) {
  for (size_t at = rows.begin; at < rows.end(); at += kBatch) work(Rows{at, std::min(kBatch, rows.end() - at)});
}

// How many threads are worth using for this many rows.
size_t threadsFor(const Settings& settings, size_t rows);

// Runs tasks 0 to count - 1 on up to `threads` threads, the caller's among them.
// If tasks throw, the lowest one's error is rethrown, so a message never depends on timing.
void runTasks(size_t threads, size_t count, const std::function<void(size_t)>& task);

inline size_t chunkCount(const Settings& settings, size_t rows) {
  return (rows + settings.chunkRows - 1) / settings.chunkRows;
}

// Calls work(rows, chunk number) for every chunk of the rows, in parallel where there are enough.
void forChunks(const Settings& settings, size_t rows, const std::function<void(Rows, size_t)>& work);

// The first pass of a two-pass fill: where each chunk's output starts. The last entry is the total.
std::vector<uint64_t> chunkStarts(const Settings& settings, size_t rows, const std::function<uint64_t(Rows)>& measure);

}  // namespace hashframe
