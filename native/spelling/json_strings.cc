#include "spelling/json_strings.h"

#include <charconv>

namespace hashframe {
namespace {

constexpr std::string_view kEscapes = "\"\\/bfnrt";

// The unit of a \u escape at the start of the text, or -1.
int32_t escapedUnit(std::string_view text) {
  uint32_t unit = 0;
  if (text.size() < 6 || text.substr(0, 2) != "\\u") return -1;
  const char* end = text.data() + 6;
  return std::from_chars(text.data() + 2, end, unit, 16).ptr == end ? static_cast<int32_t>(unit) : -1;
}

uint8_t* putPoint(uint8_t* to, uint32_t point) {
  const int extra = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  *to++ = static_cast<uint8_t>((extra == 0 ? 0 : 0xFF80U >> extra) | (point >> (6 * extra)));
  for (int i = extra - 1; i >= 0; i--) *to++ = static_cast<uint8_t>(0x80 | ((point >> (6 * i)) & 63));
  return to;
}

uint32_t pairOf(uint32_t high, uint32_t low) { return 0x10000 + ((high & 0x3FF) << 10) + (low & 0x3FF); }

// The surrogate that WTF-8 has at this place, or 0.
uint32_t surrogateAt(Span text, size_t at) {
  if (at + 2 >= text.size || text.data[at] != 0xED || text.data[at + 1] >> 5 != 5 || text.data[at + 2] >> 6 != 2)
    return 0;
  return 0xD000U | ((text.data[at + 1] & 63U) << 6) | (text.data[at + 2] & 63U);
}

uint8_t* escapeUnit(uint8_t* to, unsigned unit) {
  to = append(to, Span::of("\\u"));
  for (int shift = 12; shift >= 0; shift -= 4) *to++ = static_cast<uint8_t>("0123456789abcdef"[(unit >> shift) & 15]);
  return to;
}

bool isPlainWord(uint64_t bytes) {
  constexpr uint64_t kOnes = 0x0101010101010101;
  const uint64_t lead = bytes ^ (0xED * kOnes);
  return (jsonSpecials(bytes) | ((lead - kOnes) & ~lead & (0x80 * kOnes))) == 0;
}

bool isPlainByte(uint8_t c) { return c >= 0x20 && c != '"' && c != '\\' && c != 0xED; }

}  // namespace

bool startsWithEscape(std::string_view text) {
  return text.size() >= 2 && (kEscapes.find(text[1]) != std::string_view::npos || escapedUnit(text) >= 0);
}

void appendToken(ByteRun& to, const JsonToken& token) {
  std::string_view rest = token.text;
  uint8_t* out = to.room(rest.size());
  for (size_t at = 0; token.escaped && (at = rest.find('\\')) < rest.size() - 1 && !rest.empty();) {
    out = append(out, Span::of(rest.substr(0, at)));
    rest.remove_prefix(at);
    const int32_t unit = escapedUnit(rest);
    if (unit < 0) {
      *out++ = static_cast<uint8_t>("\"\\/\b\f\n\r\t?"[std::min(kEscapes.find(rest[1]), kEscapes.size())]);
      rest.remove_prefix(2);
      continue;
    }
    const int32_t low = unit >> 10 == 0x36 ? escapedUnit(rest.substr(6)) : -1;
    const bool pair = low >= 0xDC00 && low <= 0xDFFF;
    out = putPoint(out, pair ? pairOf(unit, low) : static_cast<uint32_t>(unit));
    rest.remove_prefix(pair ? 12 : 6);
  }
  to.endAt(append(out, Span::of(rest)));
}

Span readAnyString(const JsonToken& token, ByteRun& scratch) {
  scratch.cutTo(0);
  appendToken(scratch, token);
  if (token.ascii) return scratch.span();
  uint8_t* out = scratch.data();
  const Span text{out, scratch.size()};
  for (size_t at = 0; at < text.size;) {
    const uint32_t high = surrogateAt(text, at);
    const uint32_t low = high >> 10 == 0x36 ? surrogateAt(text, at + 3) : 0;
    if (low >> 10 == 0x37) {
      out = putPoint(out, pairOf(high, low));
      at += 6;
    } else {
      *out++ = text.data[at++];
    }
  }
  scratch.endAt(out);
  return scratch.span();
}

bool isPlainJson(Span text) {
  size_t at = 0;
  for (; at + 8 <= text.size; at += 8) {
    if (!isPlainWord(load<uint64_t>(text.data + at))) return false;
  }
  return std::all_of(text.data + at, text.data + text.size, isPlainByte);
}

uint8_t* quoteJson(uint8_t* to, Span text) {
  *to++ = '"';
  for (size_t i = 0; i < text.size; i++) {
    for (; i + 8 < text.size && isPlainWord(load<uint64_t>(text.data + i)); i += 8, to += 8) {
      std::memcpy(to, text.data + i, 8);
    }
    const uint8_t c = text.data[i];
    if (const uint32_t lone = surrogateAt(text, i); lone != 0) {  // UTF-8 cannot carry it.
      to = escapeUnit(to, lone);
      i += 2;
    } else if (isPlainByte(c) || c == 0xED) {
      *to++ = c;
    } else if (const size_t at = std::string_view("\"\\\b\f\n\r\t").find(static_cast<char>(c));
               at != std::string_view::npos) {
      *to++ = '\\';
      *to++ = static_cast<uint8_t>("\"\\bfnrt"[at]);
    } else {
      to = escapeUnit(to, c);
    }
  }
  *to++ = '"';
  return to;
}

}  // namespace hashframe
