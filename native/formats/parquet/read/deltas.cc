#include "formats/parquet/read/encodings.h"
#include "formats/parquet/read/unpack.h"

namespace hashframe::parquet {
namespace {

uint64_t takeZigzag(Span& rest) {
  const uint64_t folded = takeVarint(rest);
  return (folded >> 1) ^ (0 - (folded & 1));
}

}  // namespace

template <class T>
void readDeltas(Span& rest, T* to, size_t count) {
  const uint64_t blockSize = takeVarint(rest);
  const uint64_t miniblocks = takeVarint(rest);
  expect(blockSize > 0 && blockSize <= kMaxPageValues && miniblocks > 0 && blockSize % miniblocks == 0 &&
             blockSize / miniblocks % 8 == 0,
         "a page has blocks of an impossible size");
  expect(takeVarint(rest) == count, "a page has another number of values than its header says");
  const size_t each = blockSize / miniblocks;
  auto last = static_cast<T>(takeZigzag(rest));
  if (count > 0) to[0] = last;
  for (size_t done = 1; done < count;) {
    const auto least = static_cast<T>(takeZigzag(rest));
    const Span widths = takeBytes(rest, miniblocks);
    for (size_t m = 0; m < miniblocks && done < count; m++) {
      const unsigned width = widths.data[m];
      const size_t now = std::min(each, count - done);
      // Some writers take 33 bits for a step between 32-bit numbers, which wraps to the same.
      expect(width <= 64, "a page has steps of more than 64 bits");
      expect((uint64_t{now} * width + 7) / 8 <= rest.size, "a page ends before its values do");
      unpackBits(rest, width, 0, to + done, now);
      takeBytes(rest, std::min<uint64_t>(uint64_t{each} / 8 * width, rest.size));
      for (const size_t end = done + now; done < end; done++) to[done] = last += least + to[done];
    }
  }
}

template void readDeltas(Span&, uint32_t*, size_t);
template void readDeltas(Span&, uint64_t*, size_t);

}  // namespace hashframe::parquet
