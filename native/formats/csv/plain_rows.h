// Most rows have no quotes, and as many cells as the header. Those are cut up by a list of their separators, so that
// no byte decides a branch. Any other row is left to the tokenizer.
#pragma once

#include <type_traits>

#include "formats/csv/tokens.h"

namespace hashframe {

template <class Simd>
class PlainRows {
 public:
  static bool suit(const CsvDialect& dialect) { return !isRare(dialect) && !dialect.skipSpaces; }

  PlainRows(const CsvDialect& dialect, size_t width)
      : delimiter_(static_cast<uint8_t>(dialect.delimiter[0])),
        quote_(dialect.quote < 0 ? '\r' : static_cast<uint8_t>(dialect.quote)),
        width_(width) {}

  // Reads up to `most` rows from `at` on, and moves it past them. Ends before a row whose first cell `isOdd`.
  template <class IsOdd>
  size_t read(Span text, size_t& at, CsvCell* cells, size_t most, IsOdd isOdd) {
    const size_t width = width_;
    const size_t found = index(text, at);
    const int32_t* ends = separators_;
    auto begin = static_cast<uint32_t>(at);
    size_t rows = 0;
    for (most = std::min({most, lines_, found / width}); rows < most && ends[width - 1] == feeds_[rows]; rows++) {
      uint32_t next = begin;
      for (size_t c = 0; c < width; c++) {
        const auto end = static_cast<uint32_t>(ends[c]);
        cells[c] = {next, end - next};
        next = end + 1;
      }
      CsvCell& last = cells[width - 1];
      if (last.sizeAndMarks > 0) last.sizeAndMarks -= static_cast<uint32_t>(text.data[next - 2] == '\r');
      if (isOdd(cells[0])) break;
      begin = next;
      ends += width;
      cells += width;
    }
    at = begin;
    return rows;
  }

 private:
  static constexpr size_t kBlock = 64;
  static constexpr size_t kStretch = 64 * kBlock;

  // Few bits are set, so only an instruction that lists them beats a loop.
  static size_t list(uint64_t mask, size_t first, int32_t* out) {
#ifdef HASHFRAME_X64
    if constexpr (std::is_same_v<Simd, Avx512>) return Simd::listBits(mask, static_cast<int32_t>(first), out);
#endif
    size_t count = 0;
    for (; mask != 0; mask &= mask - 1) out[count++] = static_cast<int32_t>(first + trailingZeros(mask));
    return count;
  }

  // Lists the separators and line feeds of a stretch, up to its first quote or lone carriage return.
  size_t index(Span text, size_t from) {
    size_t found = 0;
    size_t lines = 0;
    uint64_t odd = 0;
    for (size_t at = from; odd == 0 && at < from + kStretch && at + kBlock < text.size; at += kBlock) {
      const uint8_t* block = text.data + at;
      const auto match = [block](uint8_t a, uint8_t b) { return Simd::matchBytes(block, a, b, a, b); };
      const uint64_t feeds = match('\n', '\n');
      odd = match(quote_, '\r');
      if (odd != 0) odd &= ~(match('\r', '\r') & (feeds >> 1 | uint64_t{block[kBlock] == '\n'} << 63));
      const uint64_t before = (odd - 1) & ~odd;
      found += list((match(delimiter_, delimiter_) | feeds) & before, at, separators_ + found);
      lines += list(feeds & before, at, feeds_ + lines);
    }
    lines_ = lines;
    return found;
  }

  uint8_t delimiter_;
  uint8_t quote_;
  size_t width_;
  size_t lines_ = 0;
  int32_t separators_[kStretch] = {};
  int32_t feeds_[kStretch] = {};
};

}  // namespace hashframe
