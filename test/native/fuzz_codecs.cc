// Any bytes unpack safely, Snappy's quick loop agrees with a plain reading of the format, and what is packed comes
// back.
#include <optional>

#include "formats/codecs/codecs.h"
#include "formats/codecs/zstd_forms.h"
#include "harness.h"

using namespace hashframe;

namespace {

using Bytes = std::vector<uint8_t>;

Span spanOf(const Bytes& bytes) { return bytes.empty() ? Span::empty() : Span{bytes.data(), bytes.size()}; }

std::optional<Bytes> unpacked(Codec codec, const Bytes& packed, size_t size) {
  const bool believable = canUnpackTo(codec, spanOf(packed), size);
  Bytes plain(size);
  try {
    decompress(codec, spanOf(packed), plain.data(), size);
  } catch (const Error& error) {
    expect(error.fault() == Fault::Input);
    return std::nullopt;
  }
  expect(believable || codec == Codec::Zstd);
  return plain;
}

// Reads the elements that follow Snappy's size, up to the first wrong one. Returns how many bytes were good.
size_t readSlowly(Span in, Bytes& out) {
  size_t good = 0;
  for (size_t at = 0; at < in.size; good = at) {
    const size_t tag = in.data[at++];
    const size_t kind = tag & 3;
    size_t length = (tag >> 2) + 1;
    const size_t extras[] = {length > 60 ? length - 60 : 0, 1, 2, 4};
    size_t number = 0;
    if (extras[kind] > in.size - at) break;
    for (size_t i = 0; i < extras[kind]; i++) number |= size_t{in.data[at++]} << (8 * i);
    if (kind == 0) {
      if (length > 60) length = number + 1;
      if (length > in.size - at) break;
      out.insert(out.end(), in.data + at, in.data + at + length);
      at += length;
      continue;
    }
    if (kind == 1) {
      length = 4 + ((tag >> 2) & 7);
      number |= (tag >> 5) << 8;
    }
    if (number == 0 || number > out.size()) break;
    for (size_t i = 0; i < length; i++) out.push_back(uint8_t{out[out.size() - number]});
  }
  return good;
}

Bytes afterSize(size_t size, Span elements) {
  Bytes packed;
  for (; size >= 0x80; size >>= 7) packed.push_back(static_cast<uint8_t>(size | 0x80));
  packed.push_back(static_cast<uint8_t>(size));
  packed.insert(packed.end(), elements.data, elements.data + elements.size);
  return {packed.begin(), packed.end()};
}

Bytes streamed(Stream& stream, Span input, size_t piece) {
  Bytes out;
  Bytes room(piece);
  for (bool more = true; more && out.size() < (1 << 18);) {
    const size_t size = std::min(piece, input.size);
    const bool final = size == input.size;
    const Step step = stream.step({input.data, size}, room.data(), piece, final);
    out.insert(out.end(), room.data(), room.data() + step.written);
    input = {input.data + step.read, input.size - step.read};
    more = !final || step.needsRoom;
  }
  return out;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  Harness run(data, size);
  const auto codec = static_cast<Codec>(run.pick(5));
  const size_t declared = run.pick(run.flip() ? 255 : 20000);
  const size_t piece = 1 + run.pick(255);
  const Span input = run.rest();
  const auto whole = unpacked(codec, {input.data, input.data + input.size}, declared);
  if (codec != Codec::None && codec != Codec::Lz4Hadoop) {
    std::optional<Bytes> inPieces;
    allowingRefusal([&] { inPieces = streamed(*unpackerOf(codec), input, piece); });
    expect(!whole || !inPieces || whole == inPieces);
  }
  if (codec != Codec::Snappy && codec != Codec::Zstd) return 0;

  Bytes plain;
  const size_t good = readSlowly(input, plain);
  expect(unpacked(Codec::Snappy, afterSize(plain.size(), {input.data, good}), plain.size()) == plain);
  if (plain.size() < (1 << 16))
    expect(streamed(*unpackerOf(Codec::Snappy), spanOf(afterSize(plain.size(), {input.data, good})), piece) == plain);
  expect(good == input.size ||
         !unpacked(Codec::Snappy, afterSize(plain.size() + declared, input), plain.size() + declared));
  expect(declared >= plain.size() || !unpacked(Codec::Snappy, afterSize(declared, input), declared));

  plain.shrink_to_fit();
  Bytes packed(packedBound(codec, plain.size()));
  packed.resize(compress(codec, spanOf(plain), packed.data()));
  packed.shrink_to_fit();
  expect(unpacked(codec, packed, plain.size()) == plain);
  if (codec == Codec::Zstd && piece < 32) {
    expect(streamed(*zstd::unpacker(), spanOf(streamed(*zstd::packer(), spanOf(plain), piece)), piece) == plain);
  }
  return 0;
}
