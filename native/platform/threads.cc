#include "platform/threads.h"

#include <atomic>
#include <exception>
#include <mutex>
#include <numeric>

#include "platform/crew.h"

namespace hashframe {
namespace {

// Each thread starts on a run of tasks of its own, so two rarely fault in the same fresh page.
struct alignas(64) Share {
  std::atomic<size_t> next{0};
  size_t end = 0;
};

class FirstFailure {
 public:
  bool precedes(size_t task) const { return task_.load(std::memory_order_relaxed) < task; }
  void record(size_t task) {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (precedes(task)) return;
    task_ = task;
    error_ = std::current_exception();
  }
  void rethrow() const {
    if (error_) std::rethrow_exception(error_);
  }

 private:
  std::mutex mutex_;
  std::atomic<size_t> task_{SIZE_MAX};
  std::exception_ptr error_;
};

}  // namespace

size_t threadsFor(const Settings& settings, size_t rows) {
  return std::clamp<size_t>(rows / settings.chunkRows, 1, settings.threads);
}

void runTasks(size_t threads, size_t count, const std::function<void(size_t)>& task) {
  threads = std::min(threads, count);
  if (threads <= 1) {
    for (size_t i = 0; i < count; i++) task(i);
    return;
  }
  std::vector<Share> shares(threads);
  for (size_t t = 0; t < threads; t++) {
    shares[t].next = count * t / threads;
    shares[t].end = count * (t + 1) / threads;
  }
  FirstFailure failure;
  const auto work = [&](size_t self) {
    for (size_t step = 0; step < threads; step++) {
      Share& share = shares[(self + step) % threads];
      for (size_t i = share.next++; i < share.end && !failure.precedes(i); i = share.next++) {
        try {
          task(i);
        } catch (...) {
          failure.record(i);
        }
      }
    }
  };
  shareWork(threads - 1, work);
  failure.rethrow();
}

void forChunks(const Settings& settings, size_t rows, const std::function<void(Rows, size_t)>& work) {
  runTasks(threadsFor(settings, rows), chunkCount(settings, rows), [&](size_t chunk) {
    const size_t begin = chunk * settings.chunkRows;
    work(Rows{begin, std::min(settings.chunkRows, rows - begin)}, chunk);
  });
}

std::vector<uint64_t> chunkStarts(const Settings& settings, size_t rows, const std::function<uint64_t(Rows)>& measure) {
  std::vector<uint64_t> starts(chunkCount(settings, rows) + 1);
  forChunks(settings, rows, [&](Rows chunk, size_t number) { starts[number + 1] = measure(chunk); });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return starts;
}

}  // namespace hashframe
