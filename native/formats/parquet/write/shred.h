// Turns the way from a column down to one leaf into Parquet's levels. Each slot is a value, or tells why there is none.
#pragma once

#include "formats/parquet/write/values.h"

namespace hashframe::parquet_write {

struct Shredded {
  explicit Shredded(const Leaf& leaf);

  size_t slots = 0;
  uint8_t maxDefinition = 0;
  uint8_t maxRepetition = 0;
  std::vector<uint8_t> definitions;  // empty for a flat column in which nothing is missing
  std::vector<uint8_t> repetitions;  // empty outside lists
  Values values;
};

}  // namespace hashframe::parquet_write
