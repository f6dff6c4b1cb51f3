#include "formats/parquet/read/runs.h"

#include <atomic>
#include <memory>

#include "formats/parquet/read/run_decoder.h"
#include "platform/threads.h"

namespace hashframe::parquet {
namespace {

// A problem with the data goes with its run, so that the library can name the column.
template <class Work>
void noting(DecodedRun& result, Work work) {
  try {
    work();
  } catch (const Error& error) {
    if (error.fault() != Fault::Input) throw;
    result.problem = error.what();
  }
}

}  // namespace

std::vector<DecodedRun> decodeRuns(const Context& context, const std::vector<Run>& runs) {
  std::vector<DecodedRun> results(runs.size());
  std::vector<std::unique_ptr<RunDecoder>> decoders(runs.size());
  std::vector<size_t> waiting;
  size_t work = 0;
  for (size_t r = 0; r < runs.size(); r++) {
    noting(results[r], [&] {
      decoders[r] = std::make_unique<RunDecoder>(context, runs[r], results[r]);
      waiting.push_back(r);
      work += decoders[r]->work();
    });
  }
  // The largest first, so that the threads end together.
  std::stable_sort(waiting.begin(), waiting.end(),
                   [&](size_t a, size_t b) { return decoders[a]->work() > decoders[b]->work(); });
  while (!waiting.empty()) {
    const size_t threads = std::min(threadsFor(context.settings, work / 8), waiting.size());
    std::atomic<size_t> next{0};
    runTasks(threads, threads, [&](size_t) {
      Scratch scratch;
      for (size_t i = next++; i < waiting.size(); i = next++)
        noting(results[waiting[i]], [&] { decoders[waiting[i]]->decode(scratch); });
    });
    const auto isDone = [&](size_t r) { return !results[r].problem.empty() || !decoders[r]->makeRoom(context); };
    waiting.erase(std::remove_if(waiting.begin(), waiting.end(), isDone), waiting.end());
  }
  return results;
}

}  // namespace hashframe::parquet
