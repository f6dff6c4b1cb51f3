#include "formats/codecs/codecs.h"

#include "binding/call.h"
#include "formats/codecs/zstd_forms.h"
#include "platform/threads.h"

namespace hashframe {
namespace {

// Less than this is unpacked sooner than a thread starts.
constexpr size_t kBytesPerThread = 1 << 18;
constexpr size_t kMostBytes = UINT32_MAX;

Codec codecOf(Napi::Value value) { return enumOf(value, Codec::Lz4Frame, "codec"); }

Napi::Value unpack(Call& call) {
  const Codec codec = codecOf(call[0]);
  const Napi::Array sizeList = arrayOf(call[2]);
  std::vector<size_t> sizes(sizeList.Length());
  for (uint32_t i = 0; i < sizes.size(); i++) sizes[i] = countOf(sizeList.Get(i), (size_t{1} << 53) - 1, "a size");
  const std::vector<Span> packed = byteListOf(call[1]);
  require(packed.size() == sizes.size(), "each buffer needs a size");

  size_t total = 0;
  for (size_t i = 0; i < sizes.size(); i++) {
    require(canUnpackTo(codec, packed[i], sizes[i]), "the compressed data is damaged, or is not of its declared size",
            Fault::Input);
    require(sizes[i] <= kMostBytes, "a compressed buffer holds more than 4 GB", Fault::Limit);
    total += sizes[i];
  }
  std::vector<Block> plain;
  plain.reserve(sizes.size());
  for (const size_t size : sizes) plain.push_back(call.context().allocateToFill(Element::Uint8, size));
  runTasks(std::min(call.settings().threads, 1 + total / kBytesPerThread), sizes.size(),
           [&](size_t i) { decompress(codec, packed[i], plain[i].as<uint8_t>(), sizes[i]); });
  return call.result(plain);
}

Napi::Value pack(Call& call) {
  const Codec codec = codecOf(call[0]);
  const Span plain = bytesOf(call[1]);
  const Block room = call.context().allocate(Element::Uint8, packedBound(codec, plain.size));
  const size_t size = compress(codec, plain, room.as<uint8_t>());
  return call.record({{"bytes", call.result(room)}, {"size", call.result(size)}});
}

// Empty once closed.
using Handle = std::unique_ptr<Stream>;
constexpr napi_type_tag kStreamTag = {0x6861736866726d65, 0x7a7374647374726d};

Napi::Value externalOf(Call& call, Handle stream) {
  auto handle = std::make_unique<Handle>(std::move(stream));
  const auto external =
      Napi::External<Handle>::New(call.env(), handle.release(), [](Napi::Env, Handle* h) { delete h; });
  external.TypeTag(&kStreamTag);
  return external;
}

Handle& handleOf(Napi::Value value) {
  require(value.IsExternal() && value.As<Napi::External<Handle>>().CheckTypeTag(&kStreamTag), "expected a stream",
          Fault::Type);
  return *value.As<Napi::External<Handle>>().Data();
}

Napi::Value stepStream(Call& call) {
  const Handle& stream = handleOf(call[0]);
  require(stream != nullptr, "the stream is closed");
  const Block room = typedArray(call[2], Element::Uint8, "output");
  require(room.count > 0, "the output has no room");
  const Step step = stream->step(bytesOf(call[1]), room.as<uint8_t>(), room.count, flagOf(call[3]));
  return call.record({{"read", call.result(step.read)},
                      {"written", call.result(step.written)},
                      {"needsRoom", Napi::Boolean::New(call.env(), step.needsRoom)}});
}

void exposeAll(Napi::Object exports) {
  expose(exports, "unpackBuffers", unpack);
  expose(exports, "packBuffer", pack);
  expose(exports, "openZstdPacker", [](Call& call) { return externalOf(call, zstd::packer()); });
  expose(exports, "openUnpacker", [](Call& call) { return externalOf(call, unpackerOf(codecOf(call[0]))); });
  expose(exports, "stepStream", stepStream);
  expose(exports, "closeStream", [](Call& call) {
    handleOf(call[0]).reset();
    return call.env().Undefined();
  });
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
