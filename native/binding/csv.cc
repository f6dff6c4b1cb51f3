#include "formats/csv/csv.h"

#include "binding/call.h"

namespace hashframe {
namespace {

uint8_t delimiterOf(Napi::Value value) { return static_cast<uint8_t>(countOf(value, 127, "delimiter")); }

CsvDialect dialectOf(Napi::Value value) {
  const Napi::Object dialect = objectOf(value);
  return {delimiterOf(dialect.Get("delimiter")), flagOf(dialect.Get("skipSpaces")),
          flagOf(dialect.Get("keepBlankRows"))};
}

Napi::Value scan(Call& call) {
  const Span given = bytesOf(call[2]);
  std::vector<CsvRole> roles;
  roles.reserve(given.size);
  for (size_t i = 0; i < given.size; i++) roles.push_back(static_cast<CsvRole>(given.data[i]));
  const CsvScan found = scanCsv(call.context(), bytesOf(call[0]), dialectOf(call[1]), roles, flagOf(call[3]));

  return call.record({{"columns", call.result(found.columns)},
                      {"rowLines", call.result(found.rowLines)},
                      {"consumed", call.result(found.consumed)},
                      {"lines", call.result(found.lines)},
                      {"blankRows", call.result(found.blankRows)},
                      {"shortRows", call.result(found.shortRows)},
                      {"problem", call.result(found.problem)},
                      {"problemLine", call.result(found.problemLine)},
                      {"problemCells", call.result(found.problemCells)}});
}

Napi::Value peek(Call& call) {
  CsvProblem problem = CsvProblem::None;
  const std::vector<CsvRecord> records =
      peekCsv(bytesOf(call[0]), dialectOf(call[1]), flagOf(call[2]), countOf(call[3], kMaxRows, "maxRows"),
              countOf(call[4], kMaxRows, "maxCells"), problem);
  Napi::Array rows = Napi::Array::New(call.env());
  for (uint32_t r = 0; r < records.size(); r++) {
    Napi::Array cells = Napi::Array::New(call.env());
    for (uint32_t c = 0; c < records[r].cells.size(); c++) cells[c] = latin1(call, records[r].cells[c]);
    rows[r] =
        call.record({{"cells", cells}, {"end", call.result(records[r].end)}, {"lines", call.result(records[r].lines)}});
  }
  return call.record({{"rows", rows}, {"problem", call.result(problem)}});
}

void exposeAll(Napi::Object exports) {
  expose(exports, "scanCsv", scan);
  expose(exports, "peekCsv", peek);
  expose(exports, "writeCsv", [](Call& call) {
    return call.result(writeCsv(call.context(), call.columns(call[0]), delimiterOf(call[1]), flagOf(call[2])));
  });
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
