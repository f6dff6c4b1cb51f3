#include "binding/call.h"
#include "column/parse.h"

namespace hashframe {
namespace {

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

void exposeAll(Napi::Object exports) {
  expose(exports, "parseTimes", parse);
  expose(exports, "inferFits", infer);
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
