#include "formats/parquet/read/encodings.h"
#include "formats/parquet/read/unpack.h"

namespace hashframe::parquet {

HybridReader::HybridReader(Span bytes, unsigned width) : rest_(bytes), width_(width) {
  expect(width <= 32, "a page has codes of more than 32 bits");
}

void HybridReader::startRun() {
  const uint64_t header = takeVarint(rest_);
  expect(header <= UINT32_MAX, "a page has a run that is too long");
  packed_ = (header & 1) != 0;
  left_ = header >> 1;
  if (!packed_) {
    repeated_ = 0;
    const Span value = takeBytes(rest_, (width_ + 7) / 8);
    std::memcpy(&repeated_, value.data, value.size);
    return;
  }
  // Some writers leave out the padding of the last run.
  const Span run = takeBytes(rest_, std::min<uint64_t>(left_ * width_, rest_.size));
  left_ = run.size == left_ * width_ ? 8 * left_ : 8 * run.size / width_;
  run_ = run.data;
  position_ = 0;
}

template <class T>
void HybridReader::read(T* to, size_t count) {
  while (count > 0) {
    if (left_ == 0) startRun();
    const size_t now = std::min<uint64_t>(left_, count);
    if (packed_) {
      unpackBits({run_, static_cast<size_t>(rest_.data + rest_.size - run_)}, width_, position_, to, now);
    } else {
      std::fill_n(to, now, static_cast<T>(repeated_));
    }
    position_ += now;
    left_ -= now;
    to += now;
    count -= now;
  }
}

template void HybridReader::read(uint8_t*, size_t);
template void HybridReader::read(uint32_t*, size_t);

void readOldLevels(Span& rest, unsigned width, uint8_t* to, size_t count) {
  const Span bytes = takeBytes(rest, (uint64_t{count} * width + 7) / 8);
  for (size_t i = 0, bit = 0; i < count; i++) {
    unsigned level = 0;
    for (const size_t end = bit + width; bit < end; bit++)
      level = (level << 1) | ((bytes.data[bit / 8] >> (7 - bit % 8)) & 1U);
    to[i] = static_cast<uint8_t>(level);
  }
}

}  // namespace hashframe::parquet
