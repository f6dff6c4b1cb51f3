// Encodes and compresses column chunks on every thread. Page headers and the footer are left to the library.
#pragma once

#include "formats/codecs/codecs.h"
#include "formats/parquet/write/leaf.h"

namespace hashframe::parquet_write {

// Free bytes before each page, for its header.
constexpr size_t kHeaderRoom = 48;

struct PackedPage {
  size_t at = 0;
  size_t size = 0;
  size_t plainSize = 0;
  size_t count = 0;  // of slots, or of entries
  uint32_t crc = 0;
};

struct PackedChunk {
  std::vector<PackedPage> pages;
  bool coded = false;  // then the first page is the dictionary
  size_t slots = 0;
  size_t missing = 0;
  std::vector<std::string> extremes;
};

struct PackedChunks {
  Block bytes;  // with gaps between the pages, which are not zeroed
  std::vector<PackedChunk> chunks;
};

PackedChunks encodeChunks(const Context& context, const std::vector<Leaf>& leaves, Codec codec);

}  // namespace hashframe::parquet_write
