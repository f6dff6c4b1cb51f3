#include "binding/call.h"
#include "hash/hash.h"

namespace hashframe {
namespace {

std::optional<TextFormat> formatOf(Napi::Value value) {
  if (value.IsUndefined()) return {};
  const Napi::Object format = objectOf(value);
  return TextFormat{std::string(bytesOf(format.Get("separator")).text()),
                    std::string(bytesOf(format.Get("nullText")).text()),
                    enumOf(format.Get("style"), Style::Python, "style")};
}

std::vector<Span> namesOf(Napi::Value value) { return value.IsUndefined() ? std::vector<Span>() : byteListOf(value); }

void exposeAll(Napi::Object exports) {
  expose(exports, "hashXxh3", [](Call& call) {
    return call.result(hashXxh3(call.context(), call.columns(call[0]), wordOf(call[1]), namesOf(call[2])));
  });

  expose(exports, "hashPandas", [](Call& call) {
    return call.result(hashPandas(call.context(), call.columns(call[0]), bytesOf(call[1]), flagOf(call[2]),
                                  countOf(call[3], kMaxRows, "levels")));
  });

  expose(exports, "digestRows", [](Call& call) {
    return call.result(digestRows(call.context(), call.columns(call[0]), enumOf(call[1], Digest::Xxh128, "digest"),
                                  formatOf(call[2]), namesOf(call[3])));
  });

  expose(exports, "digestCells",
         [](Call& call) { return call.result(digestCells(call.context(), call.columns(call[0]), namesOf(call[1]))); });

  expose(exports, "wordsToHex", [](Call& call) {
    const Column words = call.column(call[0]);
    require(words.valueType().isWord(), "only numbers have hex digits", Fault::Type);
    return call.result(wordsToHex(call.context(), words));
  });

  expose(exports, "assignParts", [](Call& call) {
    const Block hashes = typedArray(call[0], Element::Uint64, "hashes");
    const auto parts = static_cast<uint32_t>(countOf(call[1], kMaxRows, "parts"));
    require(parts > 0, "there must be at least one part");
    return call.result(assignParts(call.context(), hashes.as<uint64_t>(), hashes.count, parts));
  });

  expose(exports, "fingerprint", [](Call& call) -> Napi::Value {
    return Napi::String::New(call.env(), fingerprint(call.settings(), call.columns(call[0]), flagOf(call[1])));
  });
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
