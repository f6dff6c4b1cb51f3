#include "column/build.h"

#include "column/read.h"
#include "platform/error.h"
#include "platform/memory.h"

namespace hashframe {

Block allocateTextBytes(const Context& context, uint64_t bytes) {
  if (bytes > INT32_MAX) {
    throw Error(Fault::Limit, "a column would hold " + std::to_string(bytes) +
                                  " bytes of text, and the limit is 2 GiB; work in batches, or use a category column");
  }
  return context.allocateToFill(Element::Uint8, bytes);
}

Block allocateOffsets(const Context& context, size_t rows) {
  const Block offsets = context.allocateToFill(Element::Int32, rows + 1);
  offsets.as<int32_t>()[0] = 0;
  return offsets;
}

void storeWord(const Type& type, void* values, size_t row, uint64_t word) {
  auto* bytes = static_cast<uint8_t*>(values);
  if (type.storage == Storage::Bool) {
    if (word != 0) setBit(bytes, row);
    return;
  }
  if (type.storage == Storage::Float32) word = bitCast<uint32_t>(static_cast<float>(bitCast<double>(word)));
  switch (sizeOf(type.element())) {
    case 1: return store(bytes + row, static_cast<uint8_t>(word));
    case 2: return store(bytes + 2 * row, static_cast<uint16_t>(word));
    case 4: return store(bytes + 4 * row, static_cast<uint32_t>(word));
    default: return store(bytes + 8 * row, word);
  }
}

void markPresent(uint8_t* validity, Rows rows, const uint8_t* missing) {
  size_t i = 0;
  if (rows.begin % 8 == 0) {
    for (; i + 8 <= rows.count; i += 8) {
      validity[(rows.begin + i) / 8] = missing != nullptr ? packFlags(load<uint64_t>(missing + i)) ^ 255 : 255;
    }
  }
  for (; i < rows.count; i++) {
    if (missing == nullptr || missing[i] == 0) setBit(validity, rows.begin + i);
  }
}

NewColumn buildText(const Context& context, size_t rows, const std::function<SpanSource()>& makeSource) {
  const Settings& settings = context.settings;
  std::vector<Buffer<uint8_t>> pieces(chunkCount(settings, rows));
  const Buffer<uint32_t> ends(settings, rows);
  const std::vector<uint64_t> starts = chunkStarts(settings, rows, [&](Rows chunk) {
    Buffer<uint8_t>& piece = pieces[chunk.begin / settings.chunkRows];
    const SpanSource source = makeSource();
    size_t used = 0;
    forBatches(chunk, [&](Rows batch) {
      Span spans[kBatch];
      source(batch, spans);
      size_t needed = used;
      for (size_t i = 0; i < batch.count; i++) needed += spans[i].size;
      piece.reserve(settings, needed, used);
      for (size_t i = 0; i < batch.count; i++) {
        append(piece.data() + used, spans[i]);
        used += spans[i].size;
        ends[batch.begin + i] = static_cast<uint32_t>(used);
      }
    });
    return used;
  });
  const NewColumn result = allocateText(context, rows, starts.back());
  forChunks(settings, rows, [&](Rows chunk, size_t number) {
    const uint64_t start = starts[number];
    append(result.values.as<uint8_t>() + start, {pieces[number].data(), starts[number + 1] - start});
    auto* offsets = result.offsets.as<int32_t>();
    for (size_t row = chunk.begin; row < chunk.end(); row++) offsets[row + 1] = static_cast<int32_t>(start + ends[row]);
  });
  return result;
}

Block buildValidity(const Context& context, const Column& column) {
  if (countMissing(context.settings, column) == 0) return {};
  const Block validity = allocateBitmap(context, column.length);
  forChunks(context.settings, column.length, [&](Rows chunk, size_t) {
    forBatches(chunk, [&](Rows rows) {
      uint8_t missing[kBatch];
      markPresent(validity.as<uint8_t>(), rows, readMissing(column, rows, missing) ? missing : nullptr);
    });
  });
  return validity;
}

}  // namespace hashframe
