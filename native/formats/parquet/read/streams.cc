#include "formats/parquet/read/encodings.h"

namespace hashframe::parquet {

void joinStreams(Span bytes, size_t width, uint8_t* to, size_t count) {
  expect(bytes.size == uint64_t{count} * width, "a page has another number of values than its header says");
  const auto join = [=](auto streams) {
    for (size_t i = 0; i < count; i++) {
      for (size_t s = 0; s < streams; s++) to[i * streams + s] = bytes.data[s * count + i];
    }
  };
  if (width == 4) return join(std::integral_constant<size_t, 4>());
  if (width == 8) return join(std::integral_constant<size_t, 8>());
  join(width);
}

}  // namespace hashframe::parquet
