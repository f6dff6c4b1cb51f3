#pragma once

#include "column/column.h"

namespace hashframe {

struct Positions {
  const int32_t* data;
  size_t count;
};

// Gathers the same rows of every column; -1 gives a missing row. A coded column yields its codes.
std::vector<NewColumn> take(const Context& context, const Columns& columns, Positions positions);

// The rows whose flag is set (or, with `wanted` false, clear), in order.
Block flaggedRows(const Context& context, const uint8_t* flags, size_t count, bool wanted);

// A flag for each position other than -1.
Block flagPresent(const Context& context, Positions positions);

// start, start + 1, and so on.
Block countUp(const Context& context, size_t start, size_t count);

}  // namespace hashframe
