#include "hash/hash.h"
#include "hash/xxh.h"
#include "hash/xxh3_lanes.h"
#include "platform/simd.h"

namespace hashframe {

// Encoded rows are several times a word, and these many stay in the first-level cache.
constexpr size_t kRowsAtOnce = kBatch / 4;

Block hashXxh3(const Context& context, const Columns& columns, uint64_t seed, const std::vector<Span>& names) {
  const Block result = context.allocateToFill(Element::Uint64, columns[0].length);
  forChunks(chunkedByBytes(context.settings, columns), columns[0].length, [&](Rows chunk, size_t) {
    RowEncoder encoder(context.settings, columns, names);
    for (size_t at = chunk.begin; at < chunk.end(); at += kRowsAtOnce) {
      const Rows rows{at, std::min(kRowsAtOnce, chunk.end() - at)};

      const RowBuffer& encoded = encoder.write(rows);
      uint64_t* out = result.as<uint64_t>() + rows.begin;
      const size_t done = hashInLanes(context.settings.simd, encoded, seed, out);
      dispatch(context.settings.simd, [&encoded, done, rows, seed, out](auto) {
        // With the seed a constant zero, the compiler folds it out of every mixing step.
        if (seed == 0) {
          for (size_t i = done; i < rows.count; i++) out[i] = XXH3_64bits(encoded.row(i).data, encoded.row(i).size);
        } else {
          for (size_t i = done; i < rows.count; i++)
            out[i] = XXH3_64bits_withSeed(encoded.row(i).data, encoded.row(i).size, seed);
        }
      });
    }
  });
  return result;
}

}  // namespace hashframe
