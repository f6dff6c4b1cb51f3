// Parquet's encodings. Each decoder writes just `count` values, or throws an Input error.
#pragma once

#include <vector>

#include "formats/parquet/read/page.h"
#include "platform/byte_run.h"

namespace hashframe::parquet {

// Values of up to 32 bits, in runs that repeat one or pack several.
class HybridReader {
 public:
  HybridReader(Span bytes, unsigned width);
  template <class T>
  void read(T* to, size_t count);

 private:
  void startRun();

  Span rest_;
  unsigned width_;
  uint64_t left_ = 0;  // in this run
  bool packed_ = false;
  uint32_t repeated_ = 0;
  const uint8_t* run_ = nullptr;
  size_t position_ = 0;
};

// The levels of old files, packed from the high bit down.
void readOldLevels(Span& rest, unsigned width, uint8_t* to, size_t count);

// DELTA_BINARY_PACKED, for uint32_t and uint64_t.
template <class T>
void readDeltas(Span& rest, T* to, size_t count);

// BYTE_STREAM_SPLIT
void joinStreams(Span bytes, size_t width, uint8_t* to, size_t count);

// PLAIN bytes of any length, and the two DELTA encodings of bytes. Calls each(value) in order.
template <class Each>
void readByteArrays(Encoding encoding, Span rest, size_t count, Each each) {
  if (encoding == Encoding::Plain) {
    for (size_t i = 0; i < count; i++) each(takeCounted(rest));
    return;
  }
  const bool shared = encoding == Encoding::DeltaByteArray;
  expect(shared || encoding == Encoding::DeltaLengthByteArray, "a page has an encoding that its type cannot have");
  ByteRun numbers;
  auto* sizes = reinterpret_cast<uint32_t*>(numbers.room(8 * count));
  const uint32_t* prefixes = sizes + count;
  if (shared) readDeltas(rest, sizes + count, count);
  readDeltas(rest, sizes, count);
  std::vector<uint8_t> last;
  for (size_t i = 0; i < count; i++) {
    Span value = takeBytes(rest, sizes[i]);
    if (shared) {
      expect(prefixes[i] <= last.size(), "a value shares more with the one before than that one has");
      last.resize(prefixes[i]);
      last.insert(last.end(), value.data, value.data + value.size);
      if (!last.empty()) value = {last.data(), last.size()};
    }
    each(value);
  }
}

}  // namespace hashframe::parquet
