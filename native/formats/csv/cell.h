// Where a cell lies in CSV text, and the bytes that it stands for.
#pragma once

#include "formats/csv/csv.h"
#include "platform/cpu.h"

namespace hashframe {

// Not bit fields, which compilers assemble byte by byte.
struct CsvCell {
  static constexpr uint32_t kQuoted = 1U << 30;
  static constexpr uint32_t kEscaped = 1U << 31;  // holds doubled quotes or backslashes

  uint32_t begin;
  uint32_t sizeAndMarks;

  uint32_t size() const { return sizeAndMarks & (kQuoted - 1); }
  bool isQuoted() const { return (sizeAndMarks & kQuoted) != 0; }
  bool isEscaped() const { return (sizeAndMarks & kEscaped) != 0; }
  bool isMissing() const { return sizeAndMarks == 0; }
};

inline uint8_t afterBackslash(uint8_t letter) {
  switch (letter) {
    case '0': return 0;
    case 'b': return '\b';
    case 'f': return '\f';
    case 'n': return '\n';
    case 'r': return '\r';
    case 't': return '\t';
    case 'v': return '\v';
    case 'Z': return 26;
    default: return letter;
  }
}

template <class Emit>
void unescape(Span text, const CsvDialect& dialect, CsvCell cell, Emit emit) {
  const uint8_t* from = text.data + cell.begin;
  const int quote = cell.isQuoted() ? dialect.quote : -1;
  const int backslash = dialect.backslash ? '\\' : -1;
  for (size_t i = 0; i < cell.size(); i++) {
    uint8_t byte = from[i];
    if (byte == quote) i++;
    if (byte == backslash && i + 1 < cell.size()) byte = afterBackslash(from[++i]);
    emit(byte);
  }
}

// These two stay out of the loops over plain cells.
HASHFRAME_NOINLINE inline size_t sizeOfEscaped(Span text, const CsvDialect& dialect, CsvCell cell) {
  size_t size = 0;
  unescape(text, dialect, cell, [&](uint8_t) { size++; });
  return size;
}

// Never writes past `end`.
HASHFRAME_NOINLINE inline uint8_t* copyEscaped(uint8_t* to, const uint8_t* end, Span text, const CsvDialect& dialect,
                                               CsvCell cell) {
  unescape(text, dialect, cell, [&](uint8_t byte) {
    if (to < end) *to++ = byte;
  });
  return to;
}

inline size_t unescapedSize(Span text, const CsvDialect& dialect, CsvCell cell) {
  return cell.isEscaped() ? sizeOfEscaped(text, dialect, cell) : cell.size();
}

inline std::string cellText(Span text, const CsvDialect& dialect, CsvCell cell) {
  if (!cell.isEscaped()) return std::string(text.text().substr(cell.begin, cell.size()));
  std::string copy;
  unescape(text, dialect, cell, [&](uint8_t byte) { copy += static_cast<char>(byte); });
  return copy;
}

}  // namespace hashframe
