// Parquet's plain encoding.
#pragma once

#include "formats/parquet/write/leaf.h"

namespace hashframe::parquet_write {

// Both return the end of what they wrote, and throw rather than pass `end`.
// Booleans fill whole bytes, so every call but the last needs a multiple of 8.
uint8_t* writePlain(const Leaf& leaf, const uint64_t* words, size_t count, uint8_t* to, const uint8_t* end);
uint8_t* writePlain(const Leaf& leaf, const Span* spans, size_t count, uint8_t* to, const uint8_t* end);

}  // namespace hashframe::parquet_write
