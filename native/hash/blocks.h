// SHA-256, SHA-1 (FIPS 180-4) and MD5 (RFC 1321) pad a message alike and compress it in 64-byte blocks.
#pragma once

#include "column/row_buffer.h"
#include "platform/cpu.h"

namespace hashframe {

struct Blocks {
  const uint8_t* data;
  size_t count;
};

// Pads a row where it lies, in the slack that follows it.
inline Blocks padRow(const RowBuffer& rows, size_t i, bool bigEndian) {
  static_assert(RowBuffer::kSlack >= 72);
  uint8_t* data = rows.data(i);
  const size_t size = rows.row(i).size;
  const size_t count = (size + 72) / 64;
  std::memset(data + size, 0, 72);
  data[size] = 0x80;
  store(data + 64 * count - 8, bigEndian ? swapBytes(uint64_t{size} * 8) : uint64_t{size} * 8);
  return {data, count};
}

// Each writes the raw digests of the batch's rows, end to end.
void sha256Rows(const RowBuffer& rows, SimdLevel level, uint8_t* digests);
void sha1Rows(const RowBuffer& rows, uint8_t* digests);
void md5Rows(const RowBuffer& rows, uint8_t* digests);

}  // namespace hashframe
