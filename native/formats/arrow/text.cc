// The check of a file's text, and UUIDs.
#include "formats/arrow/arrow.h"
#include "spelling/utf8.h"

namespace hashframe::arrow {
namespace {

constexpr size_t kUuidBytes = 16;
constexpr size_t kUuidCharacters = 36;

bool followsDash(size_t byte) { return byte == 4 || byte == 6 || byte == 8 || byte == 10; }

unsigned hexDigit(uint8_t character) {
  if (character >= '0' && character <= '9') return character - unsigned{'0'};
  require(character >= 'a' && character <= 'f', "a cell is not a UUID");
  return character - unsigned{'a'} + 10;
}

// Whether all the bytes are text, and no cell starts within a character.
bool isTextThroughout(const Column& text) {
  const uint8_t* start = text.span(0).data;
  const Span last = text.span(text.length - 1);
  if (last.data < start) return false;
  const Span all{start, static_cast<size_t>(last.data - start) + last.size};
  uint8_t any = 0;
  for (size_t at = 0; at < all.size; at++) any |= all.data[at];
  if (any < 0x80) return true;
  for (size_t row = 0; row < text.length; row++) {
    const Span cell = text.span(row);
    if (cell.size > 0 && (cell.data[0] & 0xC0) == 0x80) return false;
  }
  return firstInvalidByte(all) == all.size;
}

}  // namespace

void checkText(const Column& text) {
  require(text.offsets != nullptr, "only text can be checked", Fault::Type);
  if (text.length == 0 || isTextThroughout(text)) return;
  for (size_t row = 0; row < text.length; row++) {
    const Span cell = text.span(row);
    require(!text.isValid(row) || firstInvalidByte(cell) == cell.size, "a cell of text is not valid UTF-8");
  }
}

Block printUuids(const Context& context, Span bytes, size_t rows) {
  requireRows(bytes, rows, kUuidBytes);
  constexpr uint8_t kDigits[] = "0123456789abcdef";
  const Block result = context.allocateToFill(Element::Uint8, rows * kUuidCharacters);
  auto* out = result.as<uint8_t>();
  for (size_t at = 0; at < rows * kUuidBytes; at++) {
    if (followsDash(at % kUuidBytes)) *out++ = '-';
    *out++ = kDigits[bytes.data[at] >> 4];
    *out++ = kDigits[bytes.data[at] & 15];
  }
  return result;
}

Block parseUuids(const Context& context, Span text, Slots slots) {
  requireRows(text, slots.count, kUuidCharacters);
  const Block result = context.allocate(Element::Uint8, slots.count * kUuidBytes);
  for (size_t row = 0; row < slots.count; row++) {
    if (!slots.has(row)) continue;
    const uint8_t* from = text.data + row * kUuidCharacters;
    for (size_t byte = 0; byte < kUuidBytes; byte++, from += 2) {
      if (followsDash(byte)) require(*from++ == '-', "a cell is not a UUID");
      result.as<uint8_t>()[row * kUuidBytes + byte] = static_cast<uint8_t>(hexDigit(from[0]) << 4 | hexDigit(from[1]));
    }
  }
  return result;
}

}  // namespace hashframe::arrow
