#include "hash/hash.h"
#include "hash/xxh.h"
#include "platform/simd.h"

namespace hashframe {

Block hashXxh3(const Context& context, const Columns& columns, uint64_t seed) {
  const Block result = context.allocate(Element::Uint64, columns[0].length);
  forChunks(context.settings, columns[0].length, [&](Rows chunk, size_t) {
    RowEncoder encoder(context.settings, columns);
    forBatches(chunk, [&](Rows rows) {
      const RowBuffer& encoded = encoder.write(rows);
      dispatch(context.settings.simd, [&encoded, rows, seed, out = result.as<uint64_t>() + rows.begin](auto) {
        // With the seed a constant zero, the compiler folds it out of every mixing step.
        if (seed == 0) {
          for (size_t i = 0; i < rows.count; i++) out[i] = XXH3_64bits(encoded.row(i).data, encoded.row(i).size);
        } else {
          for (size_t i = 0; i < rows.count; i++)
            out[i] = XXH3_64bits_withSeed(encoded.row(i).data, encoded.row(i).size, seed);
        }
      });
    });
  });
  return result;
}

}  // namespace hashframe
