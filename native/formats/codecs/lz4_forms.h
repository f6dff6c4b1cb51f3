// The three ways that files wrap LZ4.
#pragma once

#include "formats/codecs/stream.h"

namespace hashframe::lz4 {

bool canUnpackTo(Span packed, size_t size);
bool canUnpackFramesTo(Span packed, size_t size);
void decompressBlock(Span packed, uint8_t* to, size_t size);
void decompressFrames(Span packed, uint8_t* to, size_t size);
void decompressAnyForm(Span packed, uint8_t* to, size_t size);
std::unique_ptr<Stream> frameUnpacker();

}  // namespace hashframe::lz4
