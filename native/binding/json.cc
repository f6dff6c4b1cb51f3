#include "formats/json/json.h"

#include "binding/call.h"

namespace hashframe {
namespace {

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

void exposeAll(Napi::Object exports) {
  expose(exports, "scanJson", scanRecords);
  expose(exports, "writeJson", writeRecords);
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
