// The arithmetic of counting keys in parts.
#pragma once

#include "column/positions.h"

namespace hashframe {

// For each id below `count`, the sum of its rows' weights as an int64. Without `weights`, each row weighs 1.
Block sumIds(const Context& context, Positions ids, size_t count, const uint64_t* weights);

// Numbers that ascend with a falling count, and then with the first row. Counts past `most` rank as `most`.
// `span` is more than any first row.
Block rankCounts(const Context& context, const uint64_t* counts, const uint64_t* firstRows, size_t size, uint64_t most,
                 uint64_t span);

}  // namespace hashframe
