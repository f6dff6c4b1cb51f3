// CSV straight to and from column buffers.
#pragma once

#include <string>

#include "column/column.h"

namespace hashframe {

constexpr size_t kMaxCsvCell = size_t{128} << 20;
constexpr size_t kMaxCsvChunk = size_t{1} << 30;

// The numbers of these enums are part of the boundary: see typings/csv.d.ts.
enum class CsvProblem : uint8_t { None, OpenQuote, TextAfterQuote, CellTooLarge, TooManyCells, CutOff, NotUtf8 };
enum class CsvRole : uint8_t { Skip, Keep, MustBeEmpty };
// What a user should hear of.
enum class CsvRemark : uint8_t { BlankRow, ShortRow, JoinedHeader, HeaderAsRow, StrayQuote, RowsInCell, ExcelText };
constexpr size_t kCsvRemarks = 7;

struct CsvDialect {
  std::string delimiter = ",";
  int quote = '"';          // -1: none
  bool doubtQuotes = true;  // whether a quote that would swallow rows may be a character
  bool backslash = false;
  bool emptyIsText = false;  // as \N stands for missing
  bool excelText = false;
  std::string comment;
  bool skipSpaces = false;  // at the start of a bare cell
  bool keepBlankRows = false;
};

// Memory of the caller's for a column of the planned type. Text goes on from the first offset.
struct CsvRoom {
  Block values;
  Block offsets;
};

struct CsvPlan {
  CsvDialect dialect;
  std::vector<CsvRole> roles;
  // For each kept role. A column whose cells would not all be inferred as its type comes as text.
  std::vector<Type> types;
  std::vector<CsvRoom> rooms;       // a column that fits into its room comes without values and offsets
  std::vector<std::string> header;  // to know it by when it comes again; empty if there is none
  bool rejects = false;             // a bad row is listed, and does not end the scan
  size_t mostRows = kMaxRows;       // at least one for each thread is read
  Block scratch;                    // of int32, for the cells' places; it spares each scan fresh memory
};

// Lines count from 0 at the start of the text.
struct CsvBadRow {
  CsvProblem problem;
  size_t line;
  size_t cells;
  size_t begin;
  size_t end;
};

struct CsvTally {
  size_t count = 0;
  size_t firstLine = 0;
};

// What became of some text, apart from its rows.
struct CsvReport {
  size_t consumed = 0;  // bytes of whole rows; the rest must come again
  size_t lines = 0;     // line ends in those bytes
  bool full = false;    // stopped at `mostRows`
  std::vector<CsvBadRow> badRows;
  std::vector<CsvTally> remarks = std::vector<CsvTally>(kCsvRemarks);
};

struct CsvScan : CsvReport {
  std::vector<NewColumn> columns;  // one for each kept role
  std::vector<uint32_t> fits;      // of each column that has its type; 0 for text
  Block rowLines;                  // the line on which each row starts
  Block rowSpans;                  // with `rejects`, where each row begins and ends
};

// Reads the whole rows at the start of `text`, which starts at a row. Without `rejects`, up to the first bad one.
CsvScan scanCsv(const Context& context, Span text, const CsvPlan& plan, bool final);

struct CsvRecord {
  std::vector<std::string> cells;
  std::string quoted;  // for each cell, 'q' if it is
  size_t begin;
  size_t end;          // the byte after its line end
  size_t line;         // line ends before it
  size_t lines;        // and up to its end
  CsvProblem problem;  // with a bad quote, the record is one line, read as if quotes meant nothing
};

// Reads a few rows of any width, to find a header by. Says in `consumed` how far it came.
std::vector<CsvRecord> peekCsv(Span text, const CsvDialect& dialect, bool final, size_t maxRows, size_t maxCells,
                               CsvReport& report);

// Numbers such as 1.234,5 in plain form. Those that only read with a decimal point come out empty.
NewColumn fromDecimalCommas(const Context& context, const Column& text);

// The text, in arrays of some thousand rows each.
std::vector<Block> writeCsv(const Context& context, const Columns& columns, const std::string& delimiter,
                            bool guardFormulas);

}  // namespace hashframe
