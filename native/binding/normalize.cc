#include "keys/normalize.h"

#include "binding/call.h"

namespace hashframe {
namespace {

Column textOf(Call& call, Napi::Value descriptor) {
  const Column text = call.column(descriptor);
  require(text.type.storage == Storage::String && !text.coded, "only plain text is normalized", Fault::Type);
  return text;
}

Napi::Value foreign(Call& call) { return call.result(foreignRows(call.context(), textOf(call, call[0]))); }

Napi::Value normalize(Call& call) {
  const Column text = textOf(call, call[0]);
  const Replacements given{positionsOf(call[1]), textOf(call, call[2])};
  const Normalizing steps{flagOf(call[3]), flagOf(call[4]), flagOf(call[5])};
  return call.result(normalizeText(call.context(), text, steps, given));
}

void exposeAll(Napi::Object exports) {
  expose(exports, "foreignRows", foreign);
  expose(exports, "normalizeText", normalize);
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
