#pragma once

#include "column/column.h"

namespace hashframe {

// The stable order of the rows, missing last in either direction.
// A column with a dictionary sorts by its values; pass the bare codes for an ordered category.
Block argsort(const Context& context, const Columns& keys, const std::vector<bool>& descending);

}  // namespace hashframe
