// Splits CSV (RFC 4180, with any line ends) into cells. It visits only the bytes that SIMD marks as special.
#pragma once

#include "formats/csv/csv.h"
#include "platform/simd.h"

namespace hashframe {

// Not bit fields, which compilers assemble byte by byte.
struct CsvCell {
  static constexpr uint32_t kQuoted = 1U << 30;
  static constexpr uint32_t kEscaped = 1U << 31;  // holds doubled quotes

  uint32_t begin;
  uint32_t sizeAndMarks;

  uint32_t size() const { return sizeAndMarks & (kQuoted - 1); }
  bool isQuoted() const { return (sizeAndMarks & kQuoted) != 0; }
  bool isEscaped() const { return (sizeAndMarks & kEscaped) != 0; }
  bool isMissing() const { return sizeAndMarks == 0; }
};

template <class Simd>
class CsvTokenizer {
 public:
  // `final`: nothing follows these bytes, so the last row needs no line end.
  CsvTokenizer(Span text, size_t start, const CsvDialect& dialect, bool final)
      : data_(text.data), size_(text.size), dialect_(dialect), final_(final), at_(start), block_(start) {
    fillMask();
  }

  size_t position() const { return at_; }
  // Line ends passed so far. After a problem, those before it.
  size_t lines() const { return lines_; }
  CsvProblem problem() const { return problem_; }
  bool endedByLine() const { return endedByLine_; }

  // Gives each cell of the next row to `cell`. False if there is no whole row, or on a problem.
  template <class OnCell>
  bool nextRow(OnCell cell) {
    if (at_ >= size_) return false;
    for (size_t begin = at_;;) {
      CsvCell found{};
      size_t end = nextSpecial();
      if (end < size_ && data_[end] == '"' && onlySpaces(begin, end)) {
        if (!scanQuoted(end, found)) return false;
      } else {
        while (end < size_ && data_[end] == '"')
          end = nextSpecial();  // A quote within a bare cell is just a character.
        while (dialect_.skipSpaces && begin < end && data_[begin] == ' ') begin++;
        if (end - begin > kMaxCsvCell) return fail(CsvProblem::CellTooLarge);
        found = {static_cast<uint32_t>(begin), static_cast<uint32_t>(end - begin)};
      }
      if (end == size_ && !final_) return false;
      cell(found);
      if (end == size_ || data_[end] != dialect_.delimiter) return endRow(end);
      begin = end + 1;
    }
  }

 private:
  void fillMask() {
    uint8_t padded[64];
    const uint8_t* bytes = data_ + block_;
    const size_t left = size_ - block_;
    if (left < 64) {
      std::memset(padded, 0, sizeof padded);
      std::memcpy(padded, bytes, left);
      bytes = padded;
    }
    mask_ = Simd::matchBytes(bytes, dialect_.delimiter, '"', '\n', '\r');
    if (left < 64) mask_ &= (uint64_t{1} << left) - 1;
  }

  // The size if there is none.
  size_t nextSpecial() {
    while (mask_ == 0) {
      if (size_ - block_ <= 64) return size_;
      block_ += 64;
      fillMask();
    }
    const size_t at = block_ + trailingZeros(mask_);
    mask_ &= mask_ - 1;
    return at;
  }

  bool onlySpaces(size_t begin, size_t end) const {
    while (begin < end && data_[begin] == ' ') begin++;
    return begin == end;
  }

  bool fail(CsvProblem problem) {
    problem_ = problem;
    return false;
  }

  // Moves `at` from the opening quote to the delimiter or line end after the cell.
  bool scanQuoted(size_t& at, CsvCell& cell) {
    const size_t begin = at + 1;
    size_t breaks = 0;
    bool escaped = false;
    for (;;) {
      at = nextSpecial();
      if (at - begin > kMaxCsvCell) return fail(CsvProblem::CellTooLarge);
      if (at == size_) return final_ && fail(CsvProblem::OpenQuote);
      const uint8_t following = at + 1 < size_ ? data_[at + 1] : 0;
      if (data_[at] != '"') {
        breaks += static_cast<size_t>(data_[at] == '\n' || (data_[at] == '\r' && following != '\n'));
      } else if (following == '"') {
        escaped = true;
        nextSpecial();
      } else {
        break;
      }
    }
    cell = {static_cast<uint32_t>(begin),
            static_cast<uint32_t>(at - begin) | CsvCell::kQuoted | (escaped ? CsvCell::kEscaped : 0)};
    const size_t after = at + 1;
    at = nextSpecial();
    if (!onlySpaces(after, at) || (at < size_ && data_[at] == '"')) return fail(CsvProblem::TextAfterQuote);
    lines_ += breaks;
    return true;
  }

  bool endRow(size_t end) {
    endedByLine_ = end < size_;
    if (endedByLine_ && data_[end] == '\r') {
      if (end + 1 == size_ && !final_) return false;  // A line feed may follow in the next chunk.
      if (end + 1 < size_ && data_[end + 1] == '\n') end = nextSpecial();
    }
    lines_ += static_cast<size_t>(endedByLine_);
    at_ = std::min(end + 1, size_);
    return true;
  }

  const uint8_t* data_;
  size_t size_;
  CsvDialect dialect_;
  bool final_;
  size_t at_;
  size_t block_;
  uint64_t mask_ = 0;
  size_t lines_ = 0;
  bool endedByLine_ = false;
  CsvProblem problem_ = CsvProblem::None;
};

// The size of a cell once its doubled quotes are single.
inline size_t unescapedSize(const uint8_t* data, CsvCell cell) {
  if (!cell.isEscaped()) return cell.size();
  return cell.size() - static_cast<size_t>(std::count(data + cell.begin, data + cell.begin + cell.size(), '"')) / 2;
}

// Never writes past `end`.
inline uint8_t* copyCell(uint8_t* to, const uint8_t* end, Span text, CsvCell cell) {
  const uint8_t* from = text.data + cell.begin;
  if (!cell.isEscaped()) return CellCopier(text).append(to, end, {from, cell.size()});
  for (size_t i = 0; i < cell.size() && to < end; i += from[i] == '"' ? 2 : 1) *to++ = from[i];
  return to;
}

}  // namespace hashframe
