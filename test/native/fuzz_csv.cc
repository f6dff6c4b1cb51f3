// Any bytes scan safely in any dialect, give the same rows wherever they are cut, and come back the same after a write.
#include <cstring>

#include "column/build.h"
#include "column/cast.h"
#include "column/concat.h"
#include "column/parse.h"
#include "formats/csv/csv.h"
#include "harness.h"

using namespace hashframe;

namespace {

CsvPlan planOf(Harness& run) {
  CsvPlan plan;
  CsvDialect& dialect = plan.dialect;
  dialect.delimiter = run.input.PickValueInArray({",", "\t", "\t", "::", "\xC2\xA6", " | "});
  dialect.quote = run.input.PickValueInArray<int>({'"', '"', '\'', -1});
  dialect.comment = run.input.PickValueInArray({"", "", "#", "\"-"});
  dialect.backslash = run.pick(3) == 3;
  dialect.emptyIsText = dialect.backslash && run.flip();
  for (bool* flag :
       {&dialect.doubtQuotes, &dialect.excelText, &dialect.skipSpaces, &dialect.keepBlankRows, &plan.rejects})
    *flag = run.flip();
  plan.roles.assign(1 + run.pick(2), CsvRole::Keep);
  if (run.flip()) plan.header.assign(plan.roles.size(), "a");
  if (run.pick(3) == 3) plan.roles.push_back(run.flip() ? CsvRole::MustBeEmpty : CsvRole::Skip);
  return plan;
}

// Each row and each bad row, by its line.
struct Found {
  std::vector<std::string> rows;
  std::vector<std::string> bad;
  size_t lines = 0;

  void add(const CsvScan& scan) {
    for (size_t row = 0; row < scan.rowLines.count; row++) {
      std::string& text =
          rows.emplace_back(std::to_string(lines + static_cast<size_t>(scan.rowLines.as<int32_t>()[row])));
      for (const NewColumn& made : scan.columns) {
        const Column column = textOf(made, scan.rowLines.count);
        (text += column.isValid(row) ? '|' : '~') += column.span(row).text();
      }
    }
    for (const CsvBadRow& row : scan.badRows)
      bad.push_back(std::to_string(lines + row.line) + ":" + std::to_string(static_cast<int>(row.problem)));
    lines += scan.lines;
  }
};

void checkCuts(Harness& run, Span text, CsvPlan plan, size_t cut, const CsvScan& whole) {
  Found wanted;
  Found found;
  wanted.add(whole);
  plan.mostRows = 1 + cut % 5;
  CsvScan scan = scanCsv(run.context, {text.data, std::min(cut, text.size)}, plan, false);
  plan.mostRows = kMaxRows;
  found.add(scan);
  if (plan.rejects || scan.badRows.empty())
    found.add(scanCsv(run.context, {text.data + scan.consumed, text.size - scan.consumed}, plan, true));
  expect(found.rows == wanted.rows && found.bad == wanted.bad);
}

// What the scanner converts is what the slow parser makes of the same text.
void checkConversion(Harness& run, Span text, CsvPlan plan, Type type, const Column& cells) {
  plan.types = {type};
  const Block room = run.allocate(type.element(), 3, false);
  plan.rooms = {{room, {}}};
  const CsvScan scan = scanCsv(run.context, text, plan, true);
  if (scan.fits[0] == 0) return;
  expect(scan.fits[0] == inferFits(run.context.settings, cells));
  const Block values = scan.columns[0].values.exists() ? scan.columns[0].values : room;
  expect(cast(run.context, cells, type).failedRow < 0);
  const size_t size = sizeOf(type.element());
  for (size_t row = 0; row < cells.length; row++) {
    uint64_t word = 0;
    expect(!cells.isValid(row) || inferWord(cells.span(row).text(), type, word) != 0);
    expect(std::memcmp(values.as<uint8_t>() + size * row, &word, size) == 0);
  }
}

void checkWriting(Harness& run, const Columns& columns, const std::string& delimiter) {
  std::string written;
  for (const Block& part : writeCsv(run.context, columns, delimiter, false))
    written.append(part.as<char>(), part.count);
  CsvPlan plan;
  plan.dialect.delimiter = delimiter;
  plan.dialect.doubtQuotes = false;
  plan.dialect.keepBlankRows = true;
  plan.roles.assign(columns.size(), CsvRole::Keep);
  const CsvScan again = scanCsv(run.context, Span::of(written), plan, true);
  const size_t rows = columns[0].length;
  expect(again.badRows.empty() && again.rowLines.count == rows);
  for (size_t c = 0; c < columns.size(); c++) {
    const Column back = textOf(again.columns[c], rows);
    for (size_t row = 0; row < rows; row++) expect(back.span(row) == columns[c].span(row));
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  Harness run(data, size);
  const CsvPlan plan = planOf(run);
  const Type type = run.input.PickValueInArray<Type>(
      {{Storage::SafeInt}, {Storage::Float64}, {Storage::Date}, {Storage::Datetime, 6}});
  const size_t cut = run.pick(255);
  const Span text = run.rest();

  CsvReport report;
  for (const CsvRecord& record : peekCsv(text, plan.dialect, cut % 2 == 0, 5, 8, report))
    expect(record.end <= text.size);

  const CsvScan scan = scanCsv(run.context, text, plan, true);
  expect(scan.consumed <= text.size);
  for (const CsvBadRow& row : scan.badRows) expect(row.begin <= row.end && row.end <= text.size);
  checkCuts(run, text, plan, cut, scan);
  const size_t rows = scan.rowLines.count;
  if (rows == 0) return 0;
  Columns columns;
  for (const NewColumn& made : scan.columns) {
    validate(columns.emplace_back(textOf(made, rows)));
    inferFits(run.context.settings, textOf(fromDecimalCommas(run.context, columns.back()), rows));
    parseTimes(run.context, columns.back());
  }
  checkConversion(run, text, plan, type, columns[0]);
  checkWriting(run, columns, plan.dialect.delimiter);
  return 0;
}
