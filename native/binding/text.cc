#include "binding/call.h"
#include "text/csv.h"
#include "text/json.h"
#include "text/parse.h"

namespace hashframe {
namespace {

// Latin-1 keeps every byte, for the library to decode.
Napi::Value latin1(const Call& call, const std::string& bytes) {
  napi_value text = nullptr;
  require(napi_create_string_latin1(call.env(), bytes.data(), bytes.size(), &text) == napi_ok, "a cell is too large",
          Fault::Limit);
  return {call.env(), text};
}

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

Napi::Value scanRecords(Call& call) {
  const JsonScan found = scanJson(call.context(), bytesOf(call[0]), enumOf(call[1], JsonPlace::AfterComma, "place"),
                                  flagOf(call[2]), countOf(call[3], kMaxRows, "maxColumns"));
  Napi::Array columns = Napi::Array::New(call.env());
  for (uint32_t c = 0; c < found.columns.size(); c++) {
    const JsonColumn& column = found.columns[c];
    columns[c] = call.record({{"name", latin1(call, column.name)},
                              {"text", call.result(column.text)},
                              {"kinds", call.result(column.kinds)},
                              {"seen", call.result(column.seen)}});
  }
  return call.record({{"columns", columns},
                      {"rowLines", call.result(found.rowLines)},
                      {"consumed", call.result(found.consumed)},
                      {"lines", call.result(found.lines)},
                      {"place", call.result(found.place)},
                      {"problem", Napi::String::New(call.env(), found.problem)},
                      {"problemLine", call.result(found.problemLine)}});
}

Napi::Value writeRecords(Call& call) {
  std::vector<std::string> joints;
  for (const Span joint : byteListOf(call[2])) joints.emplace_back(joint.text());
  return call.result(writeJson(call.context(), call.columns(call[0]), flagsOf(call[1]), std::move(joints)));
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
  expose(exports, "scanJson", scanRecords);
  expose(exports, "writeJson", writeRecords);
  expose(exports, "inferFits", infer);
  expose(exports, "writeCsv", [](Call& call) {
    return call.result(writeCsv(call.context(), call.columns(call[0]), delimiterOf(call[1]), flagOf(call[2])));
  });
}

}  // namespace hashframe
