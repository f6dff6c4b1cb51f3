// Parquet's mix of runs and bit-packed groups, which holds levels and dictionary codes.
#pragma once

#include <cstddef>
#include <cstdint>

namespace hashframe::parquet_write {

// The room that the calls below need. They may write a little past the end that they return.
inline size_t hybridBound(size_t count, unsigned width) { return (count / 8 + 1) * (width + 2) + 32; }

// Values have `width` bits, from 1 to 32.
uint8_t* writeHybrid(const uint8_t* values, size_t count, unsigned width, uint8_t* to);
uint8_t* writeHybrid(const uint32_t* values, size_t count, unsigned width, uint8_t* to);
uint8_t* writeRun(uint32_t value, size_t count, unsigned width, uint8_t* to);

}  // namespace hashframe::parquet_write
