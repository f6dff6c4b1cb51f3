#pragma once

#include "column/row_buffer.h"

namespace hashframe {

// XXH3-64 of the rows, eight at a time, as far as the level can. Returns how many it hashed.
size_t hashInLanes(SimdLevel level, const RowBuffer& rows, uint64_t seed, uint64_t* out);

}  // namespace hashframe
