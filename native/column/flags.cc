#include "column/flags.h"

#include "platform/simd.h"

namespace hashframe {

size_t listFlagged(SimdLevel level, const uint8_t* flags, Rows rows, bool wanted, int32_t* found) {
  size_t listed = 0;
  dispatch(level, [&listed, flags, rows, wanted, found](auto simd) {
    const uint64_t flip = wanted ? UINT64_MAX : 0;
    size_t count = 0;
    size_t row = rows.begin;
    for (; row + 64 <= rows.end(); row += 64)
      count += simd.listBits(simd.matchBytes(flags + row, 0, 0, 0, 0) ^ flip, static_cast<int32_t>(row), found + count);
    for (; row < rows.end(); row++) {
      found[count] = static_cast<int32_t>(row);
      count += static_cast<size_t>((flags[row] != 0) == wanted);
    }
    listed = count;
  });
  return listed;
}

std::vector<uint64_t> flaggedStarts(const Settings& settings, Span flags, bool wanted) {
  return chunkStarts(settings, flags.size, [&](Rows rows) {
    size_t set = 0;
    dispatch(settings.simd, [&set, rows, data = flags.data](auto) {
      uint32_t count = 0;
      for (size_t i = rows.begin; i < rows.end(); i++) count += static_cast<uint32_t>(data[i] != 0);
      set = count;
    });
    return wanted ? set : rows.count - set;
  });
}

Block flaggedRows(const Context& context, const uint8_t* flags, size_t count, bool wanted) {
  const std::vector<uint64_t> starts = flaggedStarts(context.settings, {flags, count}, wanted);
  const Block result = context.allocate(Element::Int32, starts.back());
  forChunks(context.settings, count, [&](Rows chunk, size_t number) {
    size_t used = starts[number];
    forBatches(chunk, [&](Rows rows) {
      int32_t found[kBatch];
      size_t n = listFlagged(context.settings.simd, flags, rows, wanted, found);
      n = std::min<size_t>(n, starts[number + 1] - used);  // The flags may have changed since they were counted.
      std::copy_n(found, n, result.as<int32_t>() + used);
      used += n;
    });
  });
  return result;
}

}  // namespace hashframe
