#include "hash/sha256.h"

#include <array>

#include "platform/cpu.h"

namespace hashframe {
namespace {

using State = std::array<uint32_t, 8>;

uint32_t right(uint32_t x, unsigned by) { return rotateLeft32(x, 32 - by); }

void compress(State& state, const uint8_t* block) {
  uint32_t w[64];
  for (size_t t = 0; t < 16; t++) w[t] = swapBytes32(load<uint32_t>(block + 4 * t));
  for (size_t t = 16; t < 64; t++) {
    const uint32_t older = w[t - 15];
    const uint32_t newer = w[t - 2];
    w[t] = w[t - 16] + (right(older, 7) ^ right(older, 18) ^ (older >> 3)) + w[t - 7] +
           (right(newer, 17) ^ right(newer, 19) ^ (newer >> 10));
  }
  State s = state;
  for (size_t t = 0; t < 64; t++) {
    const auto [a, b, c, d, e, f, g, h] = s;
    const uint32_t t1 = h + (right(e, 6) ^ right(e, 11) ^ right(e, 25)) + (g ^ (e & (f ^ g))) + kSha256Rounds[t] + w[t];
    const uint32_t t2 = (right(a, 2) ^ right(a, 13) ^ right(a, 22)) + ((a & b) | (c & (a | b)));
    s = {t1 + t2, a, b, c, d + t1, e, f, g};
  }
  for (size_t i = 0; i < 8; i++) state[i] += s[i];
}

void sha256Portable(Blocks message, uint8_t* digest) {
  State state{};
  std::copy_n(kSha256Start, 8, state.begin());
  for (size_t b = 0; b < message.count; b++) compress(state, message.data + 64 * b);
  for (size_t i = 0; i < 8; i++) store(digest + 4 * i, swapBytes32(state[i]));
}

}  // namespace

void sha256Rows(const RowBuffer& rows, [[maybe_unused]] SimdLevel level, uint8_t* digests) {
  // All rows are padded first, so that the stores have retired before the wide loads need them.
  Blocks messages[kBatch];
  const size_t count = rows.count();
  for (size_t i = 0; i < count; i++) messages[i] = padRow(rows, i, true);
#if defined(HASHFRAME_X64) || defined(HASHFRAME_ARM64)
  if (usesShaInstructions(level)) return sha256Hardware(messages, count, digests);
#endif
  for (size_t i = 0; i < count; i++) sha256Portable(messages[i], digests + 32 * i);
}

}  // namespace hashframe
