// Arrays of row numbers and ids.
#pragma once

#include "platform/context.h"

namespace hashframe {

struct Positions {
  const int32_t* data;
  size_t count;
};

// The rows whose flag is set (or, with `wanted` false, clear), in order.
Block flaggedRows(const Context& context, const uint8_t* flags, size_t count, bool wanted);

// A flag for each position other than -1.
Block flagPresent(const Context& context, Positions positions);

// start, start + 1, and so on.
Block countUp(const Context& context, size_t start, size_t count);

// How often each id below `count` occurs.
Block countIds(const Context& context, Positions ids, size_t count);

// mapping[id] for each id, and -1 for an id outside the mapping.
Block mapIds(const Context& context, Positions ids, Positions mapping);

// Where each id below `count` last occurs, or -1. This inverts a permutation.
Block locateIds(const Context& context, Positions ids, size_t count);

}  // namespace hashframe
