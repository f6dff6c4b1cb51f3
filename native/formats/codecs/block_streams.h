// Snappy and bare LZ4 as streams. Each is one block of literals and copies, which may be far larger than memory allows.
#pragma once

#include "formats/codecs/stream.h"

namespace hashframe {

// Throws an Error of Fault::Limit at a copy from more than 64 KiB back, which the format allows and few writers make.
std::unique_ptr<Stream> snappyUnpacker();
std::unique_ptr<Stream> lz4BlockUnpacker();

}  // namespace hashframe
