// Decides on the few rows that are not plainly data: blank, short, long, badly quoted, or the header again.
#pragma once

#include "formats/csv/lines.h"
#include "formats/csv/piece.h"

namespace hashframe {

// What the tokenizer made of the text at `begin`.
struct CsvRow {
  size_t begin;
  size_t end;    // of a whole row, or where a problem was noticed
  size_t lines;  // line ends within it; with a problem, those before the bad cell
  size_t count;  // of cells
  bool spill;    // text in a cell past the named ones
  bool whole;
  bool endedByLine;
  CsvProblem problem;
};

// The first `width` cells go to `cells`. `needed` of them have a name.
template <class Tokenizer>
CsvRow readRow(Tokenizer& tokens, CsvCell* cells, size_t width, size_t needed) {
  const size_t begin = tokens.position();
  const size_t lines = tokens.lines();
  size_t count = 0;
  bool spill = false;
  const bool whole = tokens.nextRow([&](CsvCell cell) {
    if (count < width) cells[count] = cell;
    if (count++ >= needed) spill = spill || cell.size() > 0;
  });
  return {begin, tokens.position(),    tokens.lines() - lines, count, spill,
          whole, tokens.endedByLine(), tokens.problem()};
}

enum class Verdict : uint8_t { Keep, Drop, Stop };

class OddRows {
 public:
  // `text` ends where the piece does.
  OddRows(Span text, size_t begin, const CsvPlan& plan, bool final, CsvReport& report);

  size_t needed() const { return needed_; }
  // Rows that end before it are valid UTF-8.
  size_t firstBadByte() const { return firstBad_; }

  // May read the row in another way, and so change it. `marked` says that a byte-order mark came before it.
  Verdict judge(CsvRow& row, CsvCell* cells, size_t line, bool marked);
  void remark(CsvRemark remark, size_t line);

 private:
  enum class Likeness : uint8_t { None, Some, All, Unknown };

  Likeness linesLikeRows(const CsvRow& row) const;
  bool doubtQuotes(CsvRow& row, CsvCell* cells, size_t line);
  bool endAtMark(CsvRow& row, CsvCell* cells) const;
  bool isBlank(const CsvRow& row, const CsvCell* cells) const;
  bool isHeader(const CsvRow& row, const CsvCell* cells) const;
  Verdict refuseBroken(CsvRow& row, size_t line);
  Verdict refuse(const CsvRow& row, CsvProblem problem, size_t line, size_t linesWithin = 0);

  Span text_;
  const CsvPlan& plan_;
  const CsvDialect& dialect_;
  bool final_;
  CsvReport& report_;
  size_t width_;
  size_t needed_;
  size_t firstBad_ = 0;
};

}  // namespace hashframe
