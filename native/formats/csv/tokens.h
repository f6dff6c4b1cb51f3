// Splits CSV (RFC 4180, with any line ends) into cells. It visits only the bytes that SIMD marks as special.
#pragma once

#include "formats/csv/cell.h"
#include "platform/simd.h"

namespace hashframe {

// Whether the dialect needs the tokenizer's `Rare` form, whose checks plain CSV is spared.
inline bool isRare(const CsvDialect& dialect) {
  return dialect.delimiter.size() > 1 || dialect.backslash || dialect.excelText;
}

template <class Simd, bool Rare>
class CsvTokenizer {
 public:
  // `final`: nothing follows these bytes, so the last row needs no line end.
  CsvTokenizer(Span text, size_t start, const CsvDialect& dialect, bool final, bool quoting = true)
      : data_(text.data),
        size_(text.size),
        dialect_(dialect),
        delimiter_(static_cast<uint8_t>(dialect.delimiter[0])),
        quote_(quoting ? dialect.quote : -1),
        skipSpaces_(dialect.skipSpaces),
        final_(final) {
    seek(start, 0);
  }

  // Goes to the start of a row.
  void seek(size_t at, size_t lines) {
    at_ = at;
    lines_ = lines;
    problem_ = CsvProblem::None;
    fillMask(at);
  }

  // After a problem, where it was noticed.
  size_t position() const { return at_; }
  // Line ends passed so far. After a problem, those before its cell.
  size_t lines() const { return lines_; }
  CsvProblem problem() const { return problem_; }
  bool endedByLine() const { return endedByLine_; }
  // Whether a cell was written as Excel's ="00123".
  bool sawFormula() const { return sawFormula_; }

  // Gives each cell of the next row to `cell`. False if there is no whole row, or on a problem.
  template <class OnCell>
  bool nextRow(OnCell cell) {
    if (at_ >= size_) return false;
    for (size_t begin = at_;;) {
      CsvCell found{};
      escaped_ = false;
      size_t end = nextSpecial();
      if (end < size_ && data_[end] == quote_ && opensQuote(begin, end)) {
        if (!scanQuoted(end, found)) return false;
      } else if (!scanBare(begin, end, found)) {
        return false;
      }
      if (end == size_ && !final_) return false;
      cell(found);
      if (end == size_ || data_[end] != delimiter_) return endRow(end);
      begin = end + 1;
      if constexpr (Rare) skipTo(begin = end + dialect_.delimiter.size());
    }
  }

 private:
  void fillMask(size_t block) {
    block_ = block;
    uint8_t padded[64];
    const uint8_t* bytes = data_ + block_;
    const size_t left = size_ - block_;
    if (left < 64) {
      std::memset(padded, 0, sizeof padded);
      std::memcpy(padded, bytes, left);
      bytes = padded;
    }
    mask_ = Simd::matchBytes(bytes, delimiter_, quote_ < 0 ? delimiter_ : static_cast<uint8_t>(quote_), '\n', '\r');
    if (Rare && dialect_.backslash) mask_ |= Simd::matchBytes(bytes, '\\', '\\', '\\', '\\');
    if (left < 64) mask_ &= (uint64_t{1} << left) - 1;
  }

  void skipTo(size_t at) {
    if (at - block_ >= 64) return fillMask(std::min(at, size_));
    mask_ &= ~uint64_t{0} << (at - block_);
  }

  bool has(size_t at, std::string_view bytes) const {
    return Span{data_, size_}.text().substr(at, bytes.size()) == bytes;
  }

  // Passes over an escape, part of a delimiter, or the bare carriage return that MySQL leaves in a cell.
  bool isFalseAlarm(size_t at) {
    const uint8_t byte = data_[at];
    if (byte == delimiter_) return !has(at, dialect_.delimiter);
    if (!dialect_.backslash) return false;
    if (byte != '\\') return byte == '\r' && at + 1 < size_ && data_[at + 1] != '\n';
    escaped_ = true;
    lines_ += static_cast<size_t>(has(at + 1, "\n"));
    skipTo(at + 2);
    return true;
  }

  // The size if there is none.
  size_t nextSpecial() {
    for (;;) {
      while (mask_ == 0) {
        if (size_ - block_ <= 64) return size_;
        fillMask(block_ + 64);
      }
      const size_t at = block_ + trailingZeros(mask_);
      mask_ &= mask_ - 1;
      if (!Rare || !isFalseAlarm(at)) return at;
    }
  }

  bool onlySpaces(size_t begin, size_t end) const {
    while (begin < end && data_[begin] == ' ') begin++;
    return begin == end;
  }

  bool opensQuote(size_t begin, size_t quote) {
    if (onlySpaces(begin, quote)) return true;
    const bool formula = quote == begin + 1 && data_[begin] == '=';
    sawFormula_ |= formula;
    if (!Rare || !formula || !dialect_.excelText) return false;
    // Only ="text" is taken for its text. A longer formula stays as it is.
    size_t close = quote + 1;
    while (close < size_ && data_[close] != quote_ && data_[close] != '\n' && data_[close] != '\r') close++;
    if (close == size_ || data_[close] != quote_) return false;
    return close + 1 == size_ || has(close + 1, dialect_.delimiter) || has(close + 1, "\n") || has(close + 1, "\r");
  }

  bool fail(CsvProblem problem, size_t at) {
    problem_ = problem;
    at_ = at;
    return false;
  }

  bool scanBare(size_t begin, size_t& end, CsvCell& cell) {
    while (end < size_ && data_[end] == quote_) end = nextSpecial();  // A quote within a bare cell is just a character.
    while (skipSpaces_ && begin < end && data_[begin] == ' ') begin++;
    if (end - begin > kMaxCsvCell) return fail(CsvProblem::CellTooLarge, end);
    cell = {static_cast<uint32_t>(begin), static_cast<uint32_t>(end - begin)};
    if constexpr (Rare) {
      if (dialect_.excelText && quote_ < 0) unwrap(cell, "=\"", "\"");
      if (escaped_)
        cell.sizeAndMarks = end - begin == 2 && has(begin, "\\N") ? 0 : cell.sizeAndMarks | CsvCell::kEscaped;
      if (begin == end && dialect_.emptyIsText) cell.sizeAndMarks = CsvCell::kQuoted;
    }
    return true;
  }

  void unwrap(CsvCell& cell, std::string_view before, std::string_view after) const {
    const std::string_view text = Span{data_ + cell.begin, cell.size()}.text();
    if (text.size() < before.size() + after.size() || text.substr(0, before.size()) != before) return;
    const size_t close = text.size() - after.size();
    if (text.find('"', before.size()) != close || text.substr(close) != after) return;
    cell = {static_cast<uint32_t>(cell.begin + before.size()),
            static_cast<uint32_t>(close - before.size()) | CsvCell::kQuoted | (escaped_ ? CsvCell::kEscaped : 0)};
  }

  // Moves `at` from the opening quote to the delimiter or line end after the cell.
  bool scanQuoted(size_t& at, CsvCell& cell) {
    const size_t begin = at + 1;
    size_t breaks = 0;
    bool doubled = false;
    for (;;) {
      at = nextSpecial();
      if (at - begin > kMaxCsvCell) return fail(CsvProblem::CellTooLarge, at);
      if (at == size_) return final_ && fail(CsvProblem::OpenQuote, at);
      const uint8_t following = at + 1 < size_ ? data_[at + 1] : 0;
      if (data_[at] != quote_) {
        breaks += static_cast<size_t>(data_[at] == '\n' || (data_[at] == '\r' && following != '\n'));
      } else if (following == quote_) {
        doubled = true;
        nextSpecial();
      } else {
        break;
      }
    }
    cell = {static_cast<uint32_t>(begin), static_cast<uint32_t>(at - begin) | CsvCell::kQuoted |
                                              (doubled || (Rare && escaped_) ? CsvCell::kEscaped : 0)};
    if (doubled && data_[begin] == '=' && data_[begin + 1] == '"') {
      sawFormula_ = true;
      if (Rare && dialect_.excelText) unwrap(cell, "=\"\"", "\"\"");
    }
    const size_t after = at + 1;
    at = nextSpecial();
    if (!onlySpaces(after, at) || (at < size_ && data_[at] == quote_))
      return (final_ || at < size_) && fail(CsvProblem::TextAfterQuote, after);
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
  const CsvDialect& dialect_;
  uint8_t delimiter_;
  int quote_;
  bool skipSpaces_;
  bool final_;
  size_t at_ = 0;
  size_t block_ = 0;
  uint64_t mask_ = 0;
  size_t lines_ = 0;
  bool endedByLine_ = false;
  bool escaped_ = false;
  bool sawFormula_ = false;
  CsvProblem problem_ = CsvProblem::None;
};

}  // namespace hashframe
