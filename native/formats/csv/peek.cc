// The first rows of CSV text, before its width is known.
#include "formats/csv/lines.h"
#include "formats/csv/tokens.h"

namespace hashframe {
namespace {

// False if there is no whole row.
bool readRecord(CsvTokenizer<Scalar, true>& tokens, Span text, const CsvDialect& dialect, size_t maxCells,
                CsvRecord& record) {
  record.cells.clear();
  record.quoted.clear();
  const bool whole = tokens.nextRow([&](CsvCell cell) {
    if (record.cells.size() == maxCells) {
      record.problem = CsvProblem::TooManyCells;
      return;
    }
    record.cells.push_back(cellText(text, dialect, cell));
    const bool quoted = cell.isQuoted() && cell.begin > 0 && text.data[cell.begin - 1] == dialect.quote;
    record.quoted += quoted ? 'q' : '-';
  });
  if (tokens.problem() != CsvProblem::None) record.problem = tokens.problem();
  record.end = tokens.position();
  record.lines = record.line + tokens.lines();
  return whole;
}

}  // namespace

std::vector<CsvRecord> peekCsv(Span text, const CsvDialect& dialect, bool final, size_t maxRows, size_t maxCells,
                               CsvReport& report) {
  checkInput(text, dialect);
  std::vector<CsvRecord> records;
  while (records.size() < maxRows && report.consumed < text.size) {
    const CsvOpening opening = openingAt(text, report.consumed, dialect, final);
    if (opening.kind == CsvOpening::Kind::Unknown) break;
    if (opening.kind == CsvOpening::Kind::Skipped) {
      report.consumed = opening.next;
      report.lines++;
      continue;
    }
    CsvRecord record{{}, {}, opening.next, 0, report.lines, 0, CsvProblem::None};
    CsvTokenizer<Scalar, true> tokens(text, record.begin, dialect, final);
    if (!readRecord(tokens, text, dialect, maxCells, record)) {
      if (tokens.problem() == CsvProblem::None) break;
      CsvTokenizer<Scalar, true> literal(text, record.begin, dialect, final, false);
      if (!readRecord(literal, text, dialect, maxCells, record)) {
        if (record.problem == CsvProblem::CellTooLarge)
          report.badRows.push_back({record.problem, record.line, 0, 0, 0});
        break;
      }
    }
    report.consumed = record.end;
    report.lines = record.lines;
    records.push_back(std::move(record));
  }
  return records;
}

}  // namespace hashframe
