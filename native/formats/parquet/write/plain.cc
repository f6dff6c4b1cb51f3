#include "formats/parquet/write/plain.h"

#include <array>

namespace hashframe::parquet_write {
namespace {

void needRoom(const uint8_t* to, const uint8_t* end, size_t bytes) {
  require(bytes <= static_cast<size_t>(end - to), "its offsets are out of order, or changed while it was written");
}

template <class Stored>
void narrow(const uint64_t* words, size_t count, uint8_t* to) {
  for (size_t i = 0; i < count; i++) store(to + i * sizeof(Stored), static_cast<Stored>(words[i]));
}

// Capitals are no digits here, as they would read back as other text.
constexpr std::array<uint8_t, 256> kHexDigits = [] {
  std::array<uint8_t, 256> digits{};
  for (size_t c = 0; c < 256; c++) {
    digits[c] = static_cast<uint8_t>(c >= '0' && c <= '9' ? c - '0' : c >= 'a' && c <= 'f' ? c - 'a' + 10 : 16);
  }
  return digits;
}();

void writeUuid(Span text, uint8_t* to) {
  constexpr const char* kProblem = "it is of UUIDs, but holds other text";
  constexpr uint8_t kPlaces[16] = {0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34};
  const uint8_t* from = text.data;
  require(text.size == 36 && from[8] == '-' && from[13] == '-' && from[18] == '-' && from[23] == '-', kProblem);
  unsigned seen = 0;
  for (const uint8_t place : kPlaces) {
    const unsigned high = kHexDigits[from[place]];
    const unsigned low = kHexDigits[from[place + 1]];
    seen |= high | low;
    *to++ = static_cast<uint8_t>(high << 4 | low);
  }
  require(seen < 16, kProblem);
}

}  // namespace

uint8_t* writePlain(const Leaf& leaf, const uint64_t* words, size_t count, uint8_t* to, const uint8_t* end) {
  const size_t bytes = leaf.form == Form::Bool ? (count + 7) / 8 : count * leaf.width();
  needRoom(to, end, bytes);
  switch (leaf.width()) {
    case 8: narrow<uint64_t>(words, count, to); break;
    case 4: narrow<uint32_t>(words, count, to); break;
    case 2: narrow<uint16_t>(words, count, to); break;
    default:
      std::memset(to, 0, bytes);
      for (size_t i = 0; i < count; i++) to[i / 8] |= static_cast<uint8_t>(words[i] << (i % 8));
  }
  return to + bytes;
}

uint8_t* writePlain(const Leaf& leaf, const Span* spans, size_t count, uint8_t* to, const uint8_t* end) {
  if (leaf.form == Form::Bytes) {
    for (size_t i = 0; i < count; i++) {
      const Span text = spans[i];
      needRoom(to, end, 4 + text.size);
      store(to, static_cast<uint32_t>(text.size));
      to = append(to + 4, text);
    }
    return to;
  }
  const size_t width = leaf.width();
  needRoom(to, end, count * width);
  for (size_t i = 0; i < count; i++, to += width) {
    if (leaf.form == Form::Uuid) {
      writeUuid(spans[i], to);
    } else if (leaf.form == Form::Decimal) {
      store(to, swapBytes(load<uint64_t>(spans[i].data + 8)));
      store(to + 8, swapBytes(load<uint64_t>(spans[i].data)));
    } else {
      require(spans[i].size == width, "it is of bytes of one length, but holds a value of another");
      append(to, spans[i]);
    }
  }
  return to;
}

}  // namespace hashframe::parquet_write
