// Weighs rows by their values alone, however they are held, so that the same rows are always cut at the same places.
#pragma once

#include "column/tree.h"

namespace hashframe {

struct Fit {
  size_t rows;
  uint64_t bytes;
};

// How many of `rows`, from their first on, take no more than `bytes` once decoded, and what those take.
Fit fitRows(const Settings& settings, const std::vector<Tree>& columns, Rows rows, uint64_t bytes);

}  // namespace hashframe
