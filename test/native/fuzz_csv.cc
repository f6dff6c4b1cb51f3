// Any bytes scan safely, and the rows that were read come back the same after a write.
#include "column/concat.h"
#include "column/parse.h"
#include "formats/csv/csv.h"
#include "harness.h"

using namespace hashframe;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  Harness run(data, size);
  const CsvDialect dialect{run.input.PickValueInArray<uint8_t>({',', ';', '\t'}), run.flip(), run.flip()};
  std::vector<CsvRole> roles(1 + run.pick(4));
  for (CsvRole& role : roles) role = static_cast<CsvRole>(run.pick(2));
  const bool final = run.flip();
  const Span text = run.rest();

  CsvProblem problem = CsvProblem::None;
  for (const CsvRecord& record : peekCsv(text, dialect, final, 5, 8, problem)) expect(record.end <= text.size);

  const CsvScan scan = scanCsv(run.context, text, dialect, roles, final);
  expect(scan.consumed <= text.size);
  const size_t rows = scan.rowLines.count;
  if (scan.problem != CsvProblem::None || scan.columns.empty() || rows == 0) return 0;
  Columns columns;
  for (const NewColumn& made : scan.columns) {
    validate(columns.emplace_back(textOf(made, rows)));
    inferFits(run.context.settings, columns.back());
    parseTimes(run.context, columns.back());
  }

  std::string written;
  for (const Block& part : writeCsv(run.context, columns, ',', false)) written.append(part.as<char>(), part.count);
  roles.assign(columns.size(), CsvRole::Keep);
  const CsvScan again = scanCsv(run.context, Span::of(written), {',', false, true}, roles, true);
  expect(again.problem == CsvProblem::None && again.rowLines.count == rows);
  for (size_t c = 0; c < columns.size(); c++) {
    const Column back = textOf(again.columns[c], rows);
    for (size_t row = 0; row < rows; row++) expect(back.span(row) == columns[c].span(row));
  }
  return 0;
}
