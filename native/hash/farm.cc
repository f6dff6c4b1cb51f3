#include "hash/farm.h"

#include <utility>

namespace hashframe {
namespace {

constexpr uint64_t kPrimes[] = {0xC3A5C85C97CB3127, 0xB492B66FBE98F273, 0x9AE16A3B2F90404F};

uint64_t rotateRight(uint64_t x, unsigned by) { return rotateLeft(x, 64 - by); }
uint64_t foldDown(uint64_t x) { return x ^ (x >> 47); }
uint64_t wordAt(const uint8_t* bytes, size_t index) { return load<uint64_t>(bytes + 8 * index); }
uint64_t factorFor(size_t size) { return kPrimes[2] + 2 * uint64_t{size}; }

struct Pair {
  uint64_t low = 0;
  uint64_t high = 0;

  uint64_t merged(uint64_t factor) const {
    return foldDown((high ^ foldDown((low ^ high) * factor)) * factor) * factor;
  }
};

uint64_t upTo16(const uint8_t* bytes, size_t size) {
  const uint64_t factor = factorFor(size);
  if (size >= 8) {
    const uint64_t head = wordAt(bytes, 0) + kPrimes[2];
    const uint64_t tail = wordAt(bytes + size - 8, 0);
    return Pair{rotateRight(tail, 37) * factor + head, (rotateRight(head, 25) + tail) * factor}.merged(factor);
  }
  if (size >= 4)
    return Pair{size + 8 * uint64_t{load<uint32_t>(bytes)}, load<uint32_t>(bytes + size - 4)}.merged(factor);
  if (size == 0) return kPrimes[2];
  const uint64_t head = bytes[0] + 256 * uint64_t{bytes[size / 2]};
  const uint64_t tail = size + 4 * uint64_t{bytes[size - 1]};
  return foldDown((head * kPrimes[2]) ^ (tail * kPrimes[0])) * kPrimes[2];
}

// Mixes two words from the front of the text with two from its back.
Pair mixEnds(Pair front, Pair back, uint64_t salt) {
  return {rotateRight(front.low + front.high, 43) + rotateRight(back.low, 30) + back.high,
          front.low + rotateRight(front.high + salt, 18) + back.low};
}

uint64_t upTo64(const uint8_t* bytes, size_t size) {
  const uint64_t factor = factorFor(size);
  const uint64_t first = wordAt(bytes, 0) * kPrimes[size <= 32 ? 1 : 2];
  const uint8_t* last16 = bytes + size - 16;
  const Pair outer =
      mixEnds({first, wordAt(bytes, 1)}, {wordAt(last16, 1) * factor, wordAt(last16, 0) * kPrimes[2]}, kPrimes[2]);
  const uint64_t hash = outer.merged(factor);
  if (size <= 32) return hash;
  const Pair back{(outer.low + wordAt(last16 - 16, 0)) * factor, (hash + wordAt(last16 - 16, 1)) * factor};
  return mixEnds({wordAt(bytes, 2) * factor, wordAt(bytes, 3)}, back, first).merged(factor);
}

// Longer text goes through seven words of state, 64 bytes at a time.
class Blocks {
 public:
  explicit Blocks(const uint8_t* bytes)
      : x_(kSeed * kPrimes[2] + wordAt(bytes, 0)),
        y_(kSeed * kPrimes[1] + 113),
        z_(foldDown(y_ * kPrimes[2] + 113) * kPrimes[2]) {}

  void absorb(const uint8_t* block, uint64_t factor = kPrimes[1], uint64_t weight = 1) {
    x_ = (rotateRight(x_ + y_ + left_.low + wordAt(block, 1), 37) * factor) ^ (right_.high * weight);
    y_ = rotateRight(y_ + left_.high + wordAt(block, 6), 42) * factor + left_.low * weight + wordAt(block, 5);
    z_ = rotateRight(z_ + right_.low, 33) * factor;
    left_ = absorbHalf(block, {left_.high * factor, x_ + right_.low});
    right_ = absorbHalf(block + 32, {z_ + right_.high, y_ + wordAt(block, 2)});
    std::swap(x_, z_);
  }

  // The last block ends with the text, so it may overlap the one before.
  uint64_t finish(const uint8_t* block, size_t size) {
    const uint64_t factor = kPrimes[1] + 2 * (z_ & 255);
    right_.low += (size - 1) % 64;
    left_.low += right_.low;
    right_.low += left_.low;
    absorb(block, factor, 9);
    return Pair{Pair{left_.low, right_.low}.merged(factor) + foldDown(y_) * kPrimes[0] + z_,
                Pair{left_.high, right_.high}.merged(factor) + x_}
        .merged(factor);
  }

 private:
  static constexpr uint64_t kSeed = 81;

  static Pair absorbHalf(const uint8_t* half, Pair seeds) {
    const uint64_t start = seeds.low + wordAt(half, 0);
    const uint64_t sum = start + wordAt(half, 1) + wordAt(half, 2);
    const uint64_t last = wordAt(half, 3);
    return {sum + last, rotateRight(seeds.high + start + last, 21) + rotateRight(sum, 44) + start};
  }

  uint64_t x_, y_, z_;
  Pair left_, right_;
};

}  // namespace

uint64_t farmFingerprint64(Span bytes) {
  const auto [data, size] = bytes;
  if (size <= 16) return upTo16(data, size);
  if (size <= 64) return upTo64(data, size);
  Blocks blocks(data);
  for (size_t at = 0; at + 64 < size; at += 64) blocks.absorb(data + at);
  return blocks.finish(data + size - 64, size);
}

}  // namespace hashframe
