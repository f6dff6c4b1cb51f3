#include "binding/call.h"
#include "text/csv.h"
#include "text/parse.h"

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
  const auto count = [&](size_t value) { return call.result(static_cast<double>(value)); };
  return call.record({{"columns", call.result(found.columns)},
                      {"rowLines", call.result(found.rowLines)},
                      {"consumed", count(found.consumed)},
                      {"lines", count(found.lines)},
                      {"blankRows", count(found.blankRows)},
                      {"shortRows", count(found.shortRows)},
                      {"problem", count(static_cast<size_t>(found.problem))},
                      {"problemLine", count(found.problemLine)},
                      {"problemCells", count(found.problemCells)}});
}

Napi::Value peek(Call& call) {
  CsvProblem problem = CsvProblem::None;
  const std::vector<CsvRecord> records =
      peekCsv(bytesOf(call[0]), dialectOf(call[1]), flagOf(call[2]), countOf(call[3], kMaxRows, "maxRows"),
              countOf(call[4], kMaxRows, "maxCells"), problem);
  Napi::Array rows = Napi::Array::New(call.env());
  for (uint32_t r = 0; r < records.size(); r++) {
    Napi::Array cells = Napi::Array::New(call.env());
    // Latin-1 keeps every byte, for the library to decode.
    for (uint32_t c = 0; c < records[r].cells.size(); c++) {
      napi_value cell = nullptr;
      const std::string& text = records[r].cells[c];
      require(napi_create_string_latin1(call.env(), text.data(), text.size(), &cell) == napi_ok, "a cell is too large",
              Fault::Limit);
      cells[c] = cell;
    }
    rows[r] = call.record({{"cells", cells},
                           {"end", call.result(static_cast<double>(records[r].end))},
                           {"lines", call.result(static_cast<double>(records[r].lines))}});
  }
  return call.record({{"rows", rows}, {"problem", call.result(static_cast<int>(problem))}});
}

Napi::Value infer(Call& call) {
  const Column text = call.column(call[0]);
  require(text.type.storage == Storage::String, "only text has a type to infer", Fault::Type);
  return call.result(inferFits(call.settings(), text));
}

Napi::Value parse(Call& call) {
  const ParsedTimes times = parseTimes(call.context(), call.column(call[0]));
  return call.record({{"seconds", call.result(times.seconds)},
                      {"nanos", call.result(times.nanos)},
                      {"resolutions", call.result(times.resolutions)},
                      {"hasOffset", call.result(times.hasOffset)}});
}

}  // namespace

void exposeText(Napi::Object exports) {
  expose(exports, "parseTimes", parse);
  expose(exports, "scanCsv", scan);
  expose(exports, "peekCsv", peek);
  expose(exports, "inferFits", infer);
  expose(exports, "writeCsv", [](Call& call) {
    return call.result(writeCsv(call.context(), call.columns(call[0]), delimiterOf(call[1]), flagOf(call[2])));
  });
}

}  // namespace hashframe
