// zstd, a buffer at a time or as a stream.
#pragma once

#include "formats/codecs/stream.h"

namespace hashframe::zstd {

bool canUnpackTo(Span packed, size_t size);
void decompress(Span packed, uint8_t* to, size_t size);
size_t packedBound(size_t size);
size_t compress(Span plain, uint8_t* to);

// Makes one frame with a checksum, the same however the input is cut.
std::unique_ptr<Stream> packer();
// Reads any number of frames, whose window is at most 128 MB.
std::unique_ptr<Stream> unpacker();

}  // namespace hashframe::zstd
