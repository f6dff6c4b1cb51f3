#include "column/packed_rows.h"

#include "binding/call.h"
#include "column/checked.h"

namespace hashframe {
namespace {

Napi::Value pack(Call& call) {
  const PackedRows packed = packRows(call.context(), call.columns(call[0]));
  return call.record({{"rows", call.result(packed.rows)}, {"weights", call.result(packed.weights)}});
}

Napi::Value unpack(Call& call) {
  const Block codes = typedArray(call[1], Element::Uint32, "types");
  std::vector<Type> types;
  types.reserve(codes.count);
  for (size_t c = 0; c < codes.count; c++) types.push_back(checkedType(codes.as<uint32_t>()[c]));
  const UnpackedRows unpacked = unpackRows(call.context(), call.column(call[0]), types);
  return call.record({{"bytes", call.result(unpacked.bytes)}, {"places", call.result(unpacked.places)}});
}

void exposeAll(Napi::Object exports) {
  expose(exports, "packRows", pack);
  expose(exports, "unpackRows", unpack);
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
