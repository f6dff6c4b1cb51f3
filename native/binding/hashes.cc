#include "binding/tree.h"
#include "hash/compat.h"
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

uint32_t partsOf(Napi::Value value) {
  const auto parts = static_cast<uint32_t>(countOf(value, kMaxRows, "parts"));
  require(parts > 0, "there must be at least one part");
  return parts;
}

KeyForm formOf(Napi::Value value) { return enumOf(value, KeyForm::BigDouble, "a form"); }

FormedColumn formedOf(Call& call) { return {call.column(call[0]), formOf(call[1])}; }

template <class Fold>
Napi::Value sparkStep(Call& call, Element element, Fold fold) {
  const Napi::Array list = arrayOf(call[1]);
  std::vector<KeyForm> forms(list.Length());
  for (uint32_t i = 0; i < forms.size(); i++) forms[i] = formOf(list.Get(i));
  const Tree tree = treeOf(call, call[0]);
  if (call[2].IsUndefined()) return call.result(fold(call.context(), tree, forms, nullptr));
  const Block sofar = typedArray(call[2], element, "hashes");
  fold(call.context(), tree, forms, &sofar);
  return call[2];
}

void exposeCompat(Napi::Object exports) {
  expose(exports, "farmFingerprints",
         [](Call& call) { return call.result(farmFingerprints(call.context(), formedOf(call))); });
  expose(exports, "farmFingerprintsJoined", [](Call& call) {
    return call.result(
        farmFingerprints(call.context(), call.columns(call[0]), formatOf(call[1]).value_or(TextFormat{})));
  });
  expose(exports, "kafkaPartitions",
         [](Call& call) { return call.result(kafkaPartitions(call.context(), formedOf(call), partsOf(call[2]))); });
  expose(exports, "icebergBuckets",
         [](Call& call) { return call.result(icebergBuckets(call.context(), formedOf(call), partsOf(call[2]))); });
  expose(exports, "sparkHash", [](Call& call) { return sparkStep(call, Element::Int32, sparkHash); });
  expose(exports, "sparkXxhash64", [](Call& call) { return sparkStep(call, Element::Int64, sparkXxhash64); });
  expose(exports, "sparkPartitions", [](Call& call) {
    const Block hashes = typedArray(call[0], Element::Int32, "hashes");
    return call.result(sparkPartitions(call.context(), hashes.as<int32_t>(), hashes.count, partsOf(call[1])));
  });
}

void exposeAll(Napi::Object exports) {
  exposeCompat(exports);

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
    return call.result(assignParts(call.context(), hashes.as<uint64_t>(), hashes.count, partsOf(call[1])));
  });

  expose(exports, "fingerprint", [](Call& call) -> Napi::Value {
    return Napi::String::New(call.env(), fingerprint(call.settings(), call.columns(call[0]), flagOf(call[1])));
  });
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
