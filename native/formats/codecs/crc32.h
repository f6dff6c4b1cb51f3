#pragma once

#include "platform/span.h"

namespace hashframe {

// The CRC-32 of gzip and of Parquet's pages.
uint32_t crc32(Span bytes);

}  // namespace hashframe
