// Snappy's raw format: the unpacked size as a varint, then literals and copies, each led by a tag byte.
#pragma once

#include "platform/span.h"

namespace hashframe::snappy {

// The low two bits of a tag. A copy's offset takes one and a bit, two, or four bytes.
enum Kind : uint8_t { kLiteral, kNearCopy, kCopy, kFarCopy };

// A literal of up to this length has it in the tag.
constexpr size_t kShortLiteral = 60;
constexpr size_t kLongestCopy = 64;

// Ids and other rising 64-bit numbers pack as "one new byte, then seven from eight back", again and again. These are
// the four bytes that say so, with the new byte left zero. Both directions keep such a run in a register.
constexpr uint32_t kNextNumber = 0x080D0000;

bool canUnpackTo(Span packed, size_t size);
void decompress(Span packed, uint8_t* to, size_t size);
size_t packedBound(size_t size);
size_t compress(Span plain, uint8_t* to);

}  // namespace hashframe::snappy
