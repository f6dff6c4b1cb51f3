#include <array>

#include "hash/blocks.h"

namespace hashframe {
namespace {

using State = std::array<uint32_t, 4>;

// The first 32 fraction bits of |sin(1)| to |sin(64)|.
constexpr uint32_t kSines[64] = {
    0xD76AA478, 0xE8C7B756, 0x242070DB, 0xC1BDCEEE, 0xF57C0FAF, 0x4787C62A, 0xA8304613, 0xFD469501,
    0x698098D8, 0x8B44F7AF, 0xFFFF5BB1, 0x895CD7BE, 0x6B901122, 0xFD987193, 0xA679438E, 0x49B40821,
    0xF61E2562, 0xC040B340, 0x265E5A51, 0xE9B6C7AA, 0xD62F105D, 0x02441453, 0xD8A1E681, 0xE7D3FBC8,
    0x21E1CDE6, 0xC33707D6, 0xF4D50D87, 0x455A14ED, 0xA9E3E905, 0xFCEFA3F8, 0x676F02D9, 0x8D2A4C8A,
    0xFFFA3942, 0x8771F681, 0x6D9D6122, 0xFDE5380C, 0xA4BEEA44, 0x4BDECFA9, 0xF6BB4B60, 0xBEBFBC70,
    0x289B7EC6, 0xEAA127FA, 0xD4EF3085, 0x04881D05, 0xD9D4D039, 0xE6DB99E5, 0x1FA27CF8, 0xC4AC5665,
    0xF4292244, 0x432AFF97, 0xAB9423A7, 0xFC93A039, 0x655B59C3, 0x8F0CCC92, 0xFFEFF47D, 0x85845DD1,
    0x6FA87E4F, 0xFE2CE6E0, 0xA3014314, 0x4E0811A1, 0xF7537E82, 0xBD3AF235, 0x2AD7D2BB, 0xEB86D391};
constexpr unsigned kShifts[4][4] = {{7, 12, 17, 22}, {5, 9, 14, 20}, {4, 11, 16, 23}, {6, 10, 15, 21}};

template <size_t T>
void step(State& s, const uint8_t* block) {
  constexpr size_t kWord[] = {T, 5 * T + 1, 3 * T + 5, 7 * T};
  const auto [a, b, c, d] = s;
  const uint32_t mixed[] = {d ^ (b & (c ^ d)), c ^ (d & (b ^ c)), b ^ c ^ d, c ^ (b | ~d)};
  const uint32_t sum = a + kSines[T] + load<uint32_t>(block + 4 * (kWord[T / 16] % 16)) + mixed[T / 16];
  s = {d, b + rotateLeft32(sum, kShifts[T / 16][T % 4]), b, c};
}

template <size_t... Steps>
HASHFRAME_FLATTEN void compress(State& state, const uint8_t* block, std::index_sequence<Steps...> /*steps*/) {
  State s = state;
  (step<Steps>(s, block), ...);
  for (size_t i = 0; i < 4; i++) state[i] += s[i];
}

}  // namespace

void md5Rows(const RowBuffer& rows, uint8_t* digests) {
  for (size_t i = 0; i < rows.count(); i++) {
    const Blocks message = padRow(rows, i, false);
    State state = {0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476};
    for (size_t b = 0; b < message.count; b++) compress(state, message.data + 64 * b, std::make_index_sequence<64>());
    store(digests + 16 * i, state);
  }
}

}  // namespace hashframe
