#include "binding/call.h"

namespace hashframe {
namespace {

// Detaching gives the memory back at once. Every view of the buffer is empty from then on.
Napi::Value freeBuffer(Call& call) {
  require(call[0].IsArrayBuffer(), "expected an ArrayBuffer", Fault::Type);
  require(napi_detach_arraybuffer(call.env(), call[0]) == napi_ok, "this buffer cannot be freed");
  return call.env().Undefined();
}

// V8 collects when an addon reports much memory outside its heap.
Napi::Value reportPressure(Call& call) {
  const auto bytes = static_cast<int64_t>(countOf(call[0], size_t{1} << 48, "bytes"));
  Napi::MemoryManagement::AdjustExternalMemory(call.env(), bytes);
  Napi::MemoryManagement::AdjustExternalMemory(call.env(), -bytes);
  return call.env().Undefined();
}

void exposeAll(Napi::Object exports) {
  expose(exports, "freeBuffer", freeBuffer);
  expose(exports, "reportPressure", reportPressure);
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
