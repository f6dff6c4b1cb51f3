// Arrays of row numbers and ids.
#pragma once

#include "platform/context.h"

namespace hashframe {

struct Positions {
  const int32_t* data;
  size_t count;
};

// A flag for each position other than -1.
Block flagPresent(const Context& context, Positions positions);

// Sets the flag at each position that lies among them. Returns how many were not set before.
size_t setFlags(uint8_t* flags, size_t count, Positions positions);

// The remainder of each hash by the number of parts.
Block assignParts(const Context& context, const uint64_t* hashes, size_t count, uint32_t parts);

// start, start + 1, and so on.
Block countUp(const Context& context, size_t start, size_t count);

// How often each id below `count` occurs.
Block countIds(const Context& context, Positions ids, size_t count);

// mapping[id] for each id, and -1 for an id outside the mapping.
Block mapIds(const Context& context, Positions ids, Positions mapping);

// Where each id below `count` last occurs, or -1. This inverts a permutation.
Block locateIds(const Context& context, Positions ids, size_t count);

}  // namespace hashframe
