#include "formats/codecs/snappy.h"
#include "platform/error.h"

namespace hashframe::snappy {
namespace {

// What the quick loop may read or write past its position, whatever the element's length.
constexpr ptrdiff_t kSlack = 2 * kLongestCopy;

// What a tag says, laid out so that literals and copies take the same instructions.
struct Tag {
  uint16_t offsetMask;
  uint16_t offsetBase;
  uint32_t length;
};

// A short literal poses as a copy from far enough back. Rare tags are longer than their offset, as a pattern is.
struct Tags {
  Tag of[256]{};

  constexpr Tags() {
    for (uint32_t tag = 0; tag < 256; tag++) {
      const uint32_t rest = tag >> 2;
      const uint32_t kind = tag & 3;
      if (kind == kNearCopy) {
        of[tag] = {0xFF, static_cast<uint16_t>((rest >> 3) << 8), 4 + (rest & 7)};
      } else if (kind == kCopy) {
        of[tag] = {0xFFFF, 0, rest + 1};
      } else {
        of[tag] = {0, static_cast<uint16_t>(kind == kLiteral && rest < kShortLiteral ? kLongestCopy : 0), rest + 1};
      }
    }
  }
};
constexpr Tags kTags;

struct Sixteen {
  uint8_t bytes[16];
};

// Reads before it writes, so the two may overlap.
void move32(uint8_t* to, const uint8_t* from) {
  const auto low = load<Sixteen>(from);
  const auto high = load<Sixteen>(from + 16);
  store(to, low);
  store(to + 16, high);
}

// Repeats the last `offset` bytes. Writes up to 15 too many.
void repeat(uint8_t* to, size_t offset, size_t length) {
  const uint8_t* from = to - offset;
  if (offset > 16) {
    for (size_t at = 0; at < length; at += 16) store(to + at, load<Sixteen>(from + at));
  } else if (offset > 8) {
    const auto pattern = load<Sixteen>(from);
    for (size_t at = 0; at < length; at += offset) store(to + at, pattern);
  } else {
    constexpr uint8_t kWholePatterns[] = {0, 8, 8, 6, 8, 5, 6, 7, 8};
    uint64_t pattern = load<uint64_t>(from) & (~uint64_t{0} >> (64 - 8 * offset));
    for (size_t bits = 8 * offset; bits < 64; bits *= 2) pattern |= pattern << bits;
    for (size_t at = 0; at < length; at += kWholePatterns[offset]) store(to + at, pattern);
  }
}

// Moves past the varint. A missing or overlong one gives a size that no page has.
uint64_t readSize(const uint8_t*& in, const uint8_t* end) {
  uint64_t size = 0;
  for (unsigned shift = 0; shift < 35 && in < end; shift += 7) {
    const uint8_t byte = *in++;
    size |= uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return size;
  }
  return UINT64_MAX;
}

struct Cursor {
  const uint8_t* in;
  uint8_t* out;
};

// Runs until it nears an end or meets a rare or wrong element. Whether an element is a literal is hard to predict, so
// no branch depends on it.
Cursor unpackQuickly(Cursor at, const uint8_t* inEnd, const uint8_t* begin, const uint8_t* end) {
  auto [in, out] = at;
  if (inEnd - in <= kSlack || end - out <= kSlack) return at;
  const uint8_t* inLast = inEnd - kSlack;
  const uint8_t* outLast = end - kSlack;
  const auto isNextNumber = [](const uint8_t* bytes) { return (load<uint32_t>(bytes) & 0xFFFF00FF) == kNextNumber; };

  while (in < inLast && out < outLast) {
    const auto made = static_cast<size_t>(out - begin);
    if (isNextNumber(in) && isNextNumber(in + 4) && made >= 8) {
      const uint64_t upper = load<uint64_t>(out - 8) & ~uint64_t{0xFF};
      do {
        store(out, upper | in[1]);
        in += 4;
        out += 8;
      } while (isNextNumber(in) && in < inLast && out < outLast);
      continue;
    }
    const size_t tag = *in;
    const size_t kind = tag & 3;
    const Tag& says = kTags.of[tag];
    const size_t length = says.length;
    const size_t offset = (load<uint16_t>(in + 1) & says.offsetMask) + says.offsetBase;
    if (offset > made) break;
    if (offset < length) {
      if (offset == 0) break;
      repeat(out, offset, length);
      in += kind + 1;
    } else {
      const size_t ifLiteral = size_t{0} - static_cast<size_t>(kind == kLiteral);
      const uint8_t* sources[] = {out - offset, in + 1};
      const uint8_t* from = sources[ifLiteral & 1];
      move32(out, from);
      if (length > 32) move32(out + 32, from + 32);
      in += kind + 1 + (((tag >> 2) + 1) & ifLiteral);
    }
    out += length;
  }
  return {in, out};
}

// One element of any kind, with every check.
Cursor unpackOne(Cursor at, const uint8_t* inEnd, const uint8_t* begin, const uint8_t* end) {
  auto [in, out] = at;
  const auto need = [&](const uint8_t* from, uint64_t bytes) {
    require(bytes <= static_cast<uint64_t>(inEnd - from), "the Snappy data is cut off", Fault::Input);
  };
  const size_t tag = *in++;
  const size_t kind = tag & 3;
  uint64_t length = kTags.of[tag].length;
  const size_t extra = kind == kFarCopy   ? 4
                       : kind != kLiteral ? kind
                                          : length - std::min<size_t>(length, kShortLiteral);
  need(in, extra);
  uint64_t number = 0;
  for (size_t i = 0; i < extra; i++) number |= uint64_t{*in++} << (8 * i);
  if (kind == kLiteral && extra > 0) length = number + 1;
  require(length <= static_cast<uint64_t>(end - out), "the Snappy data holds more than its declared size",
          Fault::Input);

  if (kind == kLiteral) {
    need(in, length);
    std::memcpy(out, in, length);
    return {in + length, out + length};
  }
  const uint64_t offset = number + kTags.of[tag].offsetBase;
  require(offset > 0 && offset <= static_cast<uint64_t>(out - begin),
          "the Snappy data is damaged: it copies from before its start", Fault::Input);
  const uint8_t* from = out - offset;
  for (size_t i = 0; i < length; i++) out[i] = from[i];
  return {in, out + length};
}

}  // namespace

bool canUnpackTo(Span packed, size_t size) {
  const uint8_t* in = packed.data;
  // At best, three bytes stand for the longest copy.
  return readSize(in, packed.data + packed.size) == size && size / kLongestCopy <= packed.size / 3;
}

void decompress(Span packed, uint8_t* to, size_t size) {
  const uint8_t* inEnd = packed.data + packed.size;
  Cursor at{packed.data, to};
  require(readSize(at.in, inEnd) == size, "the Snappy data disagrees with its declared size", Fault::Input);
  while (at.in < inEnd) at = unpackOne(unpackQuickly(at, inEnd, to, to + size), inEnd, to, to + size);
  require(at.out == to + size, "the Snappy data is cut off", Fault::Input);
}

}  // namespace hashframe::snappy
