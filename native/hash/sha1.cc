#include <array>

#include "hash/blocks.h"

namespace hashframe {
namespace {

using State = std::array<uint32_t, 5>;

template <size_t T>
void step(State& s, uint32_t* w) {
  if constexpr (T >= 16) w[T % 16] = rotateLeft32(w[(T - 3) % 16] ^ w[(T - 8) % 16] ^ w[(T - 14) % 16] ^ w[T % 16], 1);
  constexpr uint32_t kAdded[] = {0x5A827999, 0x6ED9EBA1, 0x8F1BBCDC, 0xCA62C1D6};
  const auto [a, b, c, d, e] = s;
  const uint32_t mixed[] = {d ^ (b & (c ^ d)), b ^ c ^ d, (b & c) | (d & (b | c)), b ^ c ^ d};
  s = {rotateLeft32(a, 5) + mixed[T / 20] + e + kAdded[T / 20] + w[T % 16], a, rotateLeft32(b, 30), c, d};
}

template <size_t... Steps>
HASHFRAME_FLATTEN void compress(State& state, const uint8_t* block, std::index_sequence<Steps...> /*steps*/) {
  uint32_t w[16];
  for (size_t t = 0; t < 16; t++) w[t] = swapBytes32(load<uint32_t>(block + 4 * t));
  State s = state;
  (step<Steps>(s, w), ...);
  for (size_t i = 0; i < 5; i++) state[i] += s[i];
}

}  // namespace

void sha1Rows(const RowBuffer& rows, uint8_t* digests) {
  for (size_t i = 0; i < rows.count(); i++) {
    const Blocks message = padRow(rows, i, true);
    State state = {0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476, 0xC3D2E1F0};
    for (size_t b = 0; b < message.count; b++) compress(state, message.data + 64 * b, std::make_index_sequence<80>());
    for (size_t k = 0; k < 5; k++) store(digests + 20 * i + 4 * k, swapBytes32(state[k]));
  }
}

}  // namespace hashframe
