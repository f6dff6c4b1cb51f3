#include "column/made_text.h"

#include <atomic>
#include <memory>

#include "column/build.h"

namespace hashframe {

NewColumn makeText(const Context& given, size_t rows, const std::function<void(Rows, TextChunk&)>& write) {
  const Context context = forCells(given);
  const Settings& settings = context.settings;
  NewColumn made{{}, allocateOffsets(context, rows), allocateBitmap(context, rows)};
  int32_t* ends = made.offsets.as<int32_t>() + 1;
  std::vector<std::unique_ptr<ByteRun>> pieces(chunkCount(settings, rows));
  std::atomic<bool> anyMissing{false};
  const std::vector<uint64_t> starts = chunkStarts(settings, rows, [&](Rows chunk) {
    ByteRun& bytes = *(pieces[chunk.begin / settings.chunkRows] = std::make_unique<ByteRun>());
    bytes.room(32 * chunk.count);
    TextChunk text(bytes, ends + chunk.begin, made.validity.as<uint8_t>() + chunk.begin / 8);
    write(chunk, text);
    if (text.missing() > 0) anyMissing = true;
    return bytes.size();
  });
  made.values = allocateTextBytes(context, starts.back());
  forChunks(settings, rows, [&](Rows chunk, size_t number) {
    append(made.values.as<uint8_t>() + starts[number], pieces[number]->span());
    for (size_t row = chunk.begin; row < chunk.end(); row++) ends[row] += static_cast<int32_t>(starts[number]);
  });
  if (!anyMissing) made.validity = {};
  return made;
}

}  // namespace hashframe
