#include "formats/codecs/snappy.h"
#include "platform/error.h"

namespace hashframe::snappy {
namespace {

// Blocks are packed apart, so that a position fits 16 bits and the table fits the first-level cache.
constexpr size_t kBlock = 1 << 16;
constexpr unsigned kMostTableBits = 14;
// No match starts this near a block's end, which lets whole words be read without a check.
constexpr size_t kMargin = 16;

uint8_t* putLiteral(uint8_t* to, const uint8_t* from, size_t length) {
  const size_t stored = length - 1;
  if (stored < kShortLiteral) {
    *to++ = static_cast<uint8_t>(stored << 2);
  } else {
    const size_t bytes = stored < 256 ? 1 : 2;
    *to++ = static_cast<uint8_t>((kShortLiteral - 1 + bytes) << 2);
    store(to, static_cast<uint16_t>(stored));
    to += bytes;
  }
  std::memcpy(to, from, length);
  return to + length;
}

// For lengths of 4 to 64. Which of the two forms fits is hard to predict, so no branch depends on it.
uint8_t* putShortCopy(uint8_t* to, size_t offset, size_t length) {
  const size_t isNear = static_cast<size_t>(length < 12) & static_cast<size_t>(offset < 2048);
  const size_t nearTag = kNearCopy | ((length - 4) << 2) | ((offset >> 3) & 0xE0);
  const size_t tag = kCopy | ((length - 1) << 2);
  store(to, static_cast<uint32_t>((tag ^ ((tag ^ nearTag) & (0 - isNear))) | (offset << 8)));
  return to + 3 - isNear;
}

uint8_t* putCopy(uint8_t* to, size_t offset, size_t length) {
  while (length > kLongestCopy) {
    const size_t part = std::min(kLongestCopy, length - 4);
    to = putShortCopy(to, offset, part);
    length -= part;
  }
  return putShortCopy(to, offset, length);
}

// Where the bytes from `at` stop agreeing with the earlier ones.
const uint8_t* matchEnd(const uint8_t* earlier, const uint8_t* at, const uint8_t* end) {
  for (; end - at >= 8; at += 8, earlier += 8) {
    const uint64_t differing = load<uint64_t>(at) ^ load<uint64_t>(earlier);
    if (differing != 0) return at + trailingZeros(differing) / 8;
  }
  for (; at < end && *at == *earlier; at++) earlier++;
  return at;
}

// Packs all but the block's last literal, and leaves `pending` at the start of that.
uint8_t* packMatches(const uint8_t*& pending, const uint8_t* end, uint8_t* to) {
  const uint8_t* base = pending;
  const uint8_t* last = end - kMargin;
  uint16_t table[1 << kMostTableBits];
  const uint32_t mask = (1U << std::min(kMostTableBits, bitWidth(end - base))) - 1;
  std::memset(table, 0, (mask + 1) * sizeof *table);
  // Notes a position, and returns the last one whose four bytes hashed alike.
  const auto note = [&](const uint8_t* at) {
    uint16_t& slot = table[((load<uint32_t>(at) * 0x9E3779B1U) >> (32 - kMostTableBits)) & mask];
    const uint8_t* earlier = base + slot;
    slot = static_cast<uint16_t>(at - base);
    return earlier;
  };
  const auto agree = [](const uint8_t* a, const uint8_t* b) { return load<uint32_t>(a) == load<uint32_t>(b); };

  for (const uint8_t* at = base; at < last;) {
    const uint8_t* literal = at++;
    const uint8_t* earlier = note(at);
    // The longer nothing matches, the longer the strides, so that data which will not pack costs little.
    for (size_t misses = 32; !agree(at, earlier); earlier = note(at)) {
      const size_t stride = misses >> 5;
      misses += stride;
      if (static_cast<size_t>(last - at) < stride) return to;
      at += stride;
    }
    const auto length = static_cast<size_t>(at - literal);
    if (length <= kMargin) {
      *to = static_cast<uint8_t>((length - 1) << 2);
      std::memcpy(to + 1, literal, kMargin);
      to += 1 + length;
    } else {
      to = putLiteral(to, literal, length);
    }

    do {
      const auto offset = static_cast<size_t>(at - earlier);
      const uint8_t* stop = matchEnd(earlier + 4, at + 4, end);
      const auto matched = static_cast<size_t>(stop - at);
      to = putCopy(to, offset, matched);
      at = stop;
      if (offset == 8 && matched == 7) {
        for (; at < last && (load<uint64_t>(at) ^ load<uint64_t>(at - 8)) - 1 < 0xFF; at += 8, to += 4) {
          store(to, kNextNumber | (uint32_t{*at} << 8));
        }
      }
      pending = at;
      if (at >= last) return to;
      note(at - 1);
      earlier = note(at);
    } while (agree(at, earlier));
  }
  return to;
}

}  // namespace

// The constant covers the size in front, and the bytes that whole-word stores write ahead.
size_t packedBound(size_t size) { return 32 + size + size / 6; }

size_t compress(Span plain, uint8_t* to) {
  require(plain.size <= UINT32_MAX, "Snappy packs at most 4 GB at once", Fault::Limit);
  uint8_t* out = to;
  size_t size = plain.size;
  for (; size >= 0x80; size >>= 7) *out++ = static_cast<uint8_t>(size | 0x80);
  *out++ = static_cast<uint8_t>(size);

  for (size_t at = 0; at < plain.size; at += kBlock) {
    const uint8_t* pending = plain.data + at;
    const uint8_t* end = pending + std::min(kBlock, plain.size - at);
    if (static_cast<size_t>(end - pending) > kMargin) out = packMatches(pending, end, out);
    if (pending < end) out = putLiteral(out, pending, end - pending);
  }
  return out - to;
}

}  // namespace hashframe::snappy
