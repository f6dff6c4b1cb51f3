// The compression that Parquet pages and Arrow buffers use. Any thread may call any of these.
#pragma once

#include "formats/codecs/stream.h"

namespace hashframe {

// The numbers are part of the boundary: see typings/codecs.d.ts.
// Lz4Hadoop is Parquet's old LZ4, under whose name writers stored Hadoop's framing, a frame or a bare block.
enum class Codec : uint8_t { None, Snappy, Zstd, Lz4Block, Lz4Hadoop, Lz4Frame };

// Fills exactly `size` bytes and writes nothing past them, or throws an Error of Fault::Input.
void decompress(Codec codec, Span packed, uint8_t* to, size_t size);

// Whether a declared size is believable, by the stream's own header and the codec's greatest ratio. Ask before
// allocating.
bool canUnpackTo(Codec codec, Span packed, size_t size);

// For data of any size. Not for None, nor for Lz4Hadoop, whose form the caller must tell.
std::unique_ptr<Stream> unpackerOf(Codec codec);

// The room that `compress` needs for this many bytes.
size_t packedBound(Codec codec, size_t size);

// Returns the packed size. The same bytes always pack the same way. LZ4 is only read.
size_t compress(Codec codec, Span plain, uint8_t* to);

}  // namespace hashframe
