#include "binding/call.h"
#include "platform/cpu.h"
#include "platform/crew.h"
#include "platform/memory.h"

namespace hashframe {
namespace {

Napi::Value setUp(Call& call) {
  require(call[0].IsFunction() && call[1].IsFunction(), "expected two functions", Fault::Type);
  call.instance().allocate = Napi::Persistent(call[0].As<Napi::Function>());
  call.instance().makeError = Napi::Persistent(call[1].As<Napi::Function>());
  return call.env().Undefined();
}

Napi::Value simdLevels(Call& call) {
  std::vector<double> levels;
  for (const SimdLevel level :
       {SimdLevel::Scalar, SimdLevel::Sse2, SimdLevel::Avx2, SimdLevel::Avx512, SimdLevel::Neon}) {
    if (cpuSupports(level)) levels.push_back(static_cast<int>(level));
  }
  return call.result(levels);
}

Napi::Value configure(Call& call) {
  const Napi::Object given = objectOf(call[0]);
  Settings settings;
  settings.threads = countOf(given.Get("threads"), 1024, "threads");
  settings.simd = enumOf(given.Get("simd"), SimdLevel::Neon, "simd");
  settings.strategy = enumOf(given.Get("strategy"), Strategy::Merge, "strategy");
  settings.hugePages = flagOf(given.Get("hugePages"));
  settings.chunkRows = countOf(given.Get("chunkRows"), 1 << 24, "chunkRows");
  settings.collide = flagOf(given.Get("collide"));
  require(settings.threads > 0 && settings.chunkRows > 0 && settings.chunkRows % 8 == 0,
          "threads or chunkRows is out of range");
  require(cpuSupports(settings.simd), "this CPU lacks that SIMD level");
  call.instance().settings = settings;
  return call.env().Undefined();
}

Napi::Value shaInUse(Call& call) { return Napi::Boolean::New(call.env(), usesShaInstructions(call.settings().simd)); }

Napi::Value trimHeapOf(Call& call) {
  trimHeap();
  return call.env().Undefined();
}

Napi::Object init(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new Instance());
  env.AddCleanupHook([] { dismissCrew(); });
  expose(exports, "setUp", setUp);
  expose(exports, "simdLevels", simdLevels);
  expose(exports, "configure", configure);
  expose(exports, "shaInUse", shaInUse);
  expose(exports, "trimHeap", trimHeapOf);
  for (const Bindings* file = Bindings::first; file != nullptr; file = file->next) file->add(exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(hashframe, init)

}  // namespace hashframe
