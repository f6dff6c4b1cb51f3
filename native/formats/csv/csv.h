// CSV straight to and from column buffers.
#pragma once

#include <string>

#include "column/column.h"

namespace hashframe {

constexpr size_t kMaxCsvCell = size_t{128} << 20;
constexpr size_t kMaxCsvChunk = size_t{1} << 30;

// The numbers of both enums are part of the boundary: see typings/addon.d.ts.
enum class CsvProblem : uint8_t { None, OpenQuote, TextAfterQuote, CellTooLarge, TooManyCells, CutOff, NotUtf8 };
enum class CsvRole : uint8_t { Skip, Keep, MustBeEmpty };

struct CsvDialect {
  uint8_t delimiter = ',';
  bool skipSpaces = false;  // at the start of a bare cell
  bool keepBlankRows = false;
};

struct CsvScan {
  std::vector<NewColumn> columns;  // text, one for each kept role
  Block rowLines;                  // the line on which each row starts, from 0
  size_t consumed = 0;             // bytes of whole rows; the rest must come again
  size_t lines = 0;                // line ends in those bytes
  size_t blankRows = 0;            // skipped
  size_t shortRows = 0;            // filled up with missing cells
  CsvProblem problem = CsvProblem::None;
  size_t problemLine = 0;
  size_t problemCells = 0;
};

// Reads the whole rows at the start of `text`, which starts at a row.
CsvScan scanCsv(const Context& context, Span text, const CsvDialect& dialect, const std::vector<CsvRole>& roles,
                bool final);

struct CsvRecord {
  std::vector<std::string> cells;
  size_t end;    // the byte after it
  size_t lines;  // line ends up to there
};

// Reads a few rows of any width, to find a header by. Stops at a problem, which it reports.
std::vector<CsvRecord> peekCsv(Span text, const CsvDialect& dialect, bool final, size_t maxRows, size_t maxCells,
                               CsvProblem& problem);

// The text, in arrays of some thousand rows each.
std::vector<Block> writeCsv(const Context& context, const Columns& columns, uint8_t delimiter, bool guardFormulas);

}  // namespace hashframe
