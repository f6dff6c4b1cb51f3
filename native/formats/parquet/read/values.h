// Decodes the values of a page, without regard to the entries that have none.
#pragma once

#include "formats/parquet/read/page.h"
#include "platform/byte_run.h"

namespace hashframe::parquet {

// Where text goes. Past `capacity` it is only measured.
struct TextOut {
  uint8_t* bytes = nullptr;
  size_t capacity = 0;
  uint64_t used = 0;
};

// Values of one width, a boolean as a byte. Returns what convertValues does.
bool readFixed(const Leaf& leaf, Encoding encoding, Span bytes, size_t count, uint8_t* to, ByteRun& scratch);

// Writes where each value ends. PLAIN `bytes` may lie in the room that `out` has left.
void readText(const Leaf& leaf, Encoding encoding, Span bytes, size_t count, uint32_t* ends, TextOut& out,
              ByteRun& scratch);

// Codes below `limit`.
void readCodes(Span bytes, size_t count, size_t limit, uint32_t* to);

// The dictionary's value for each code.
void readThroughDictionary(Span bytes, size_t count, const Column& dictionary, uint8_t* to);

}  // namespace hashframe::parquet
