#include "formats/codecs/codecs.h"

#include "formats/codecs/block_streams.h"
#include "formats/codecs/lz4_forms.h"
#include "formats/codecs/snappy.h"
#include "formats/codecs/zstd_forms.h"
#include "platform/error.h"

namespace hashframe {

void decompress(Codec codec, Span packed, uint8_t* to, size_t size) {
  // Some writers store nothing at all for nothing.
  if (packed.size == 0 && size == 0) return;
  uint8_t nowhere = 0;
  if (size == 0) to = &nowhere;
  switch (codec) {
    case Codec::None:
      require(packed.size == size, "the data disagrees with its declared size", Fault::Input);
      std::memcpy(to, packed.data, size);
      return;
    case Codec::Snappy: return snappy::decompress(packed, to, size);
    case Codec::Zstd: return zstd::decompress(packed, to, size);
    case Codec::Lz4Block: return lz4::decompressBlock(packed, to, size);
    case Codec::Lz4Hadoop: return lz4::decompressAnyForm(packed, to, size);
    case Codec::Lz4Frame: return lz4::decompressFrames(packed, to, size);
  }
  throw Error(Fault::Range, "there is no such codec");
}

bool canUnpackTo(Codec codec, Span packed, size_t size) {
  if (codec == Codec::None || packed.size == 0) return packed.size == size;
  if (codec == Codec::Snappy) return snappy::canUnpackTo(packed, size);
  if (codec == Codec::Zstd) return zstd::canUnpackTo(packed, size);
  return codec == Codec::Lz4Frame ? lz4::canUnpackFramesTo(packed, size) : lz4::canUnpackTo(packed, size);
}

std::unique_ptr<Stream> unpackerOf(Codec codec) {
  if (codec == Codec::Snappy) return snappyUnpacker();
  if (codec == Codec::Zstd) return zstd::unpacker();
  if (codec == Codec::Lz4Block) return lz4BlockUnpacker();
  require(codec == Codec::Lz4Frame, "this codec has no stream");
  return lz4::frameUnpacker();
}

size_t packedBound(Codec codec, size_t size) {
  if (codec == Codec::Snappy) return snappy::packedBound(size);
  return codec == Codec::Zstd ? zstd::packedBound(size) : size;
}

size_t compress(Codec codec, Span plain, uint8_t* to) {
  if (codec == Codec::Snappy) return snappy::compress(plain, to);
  if (codec == Codec::Zstd) return zstd::compress(plain, to);
  require(codec == Codec::None, "LZ4 is only read");
  if (plain.size > 0) std::memcpy(to, plain.data, plain.size);
  return plain.size;
}

}  // namespace hashframe
