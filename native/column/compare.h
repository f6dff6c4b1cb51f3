#pragma once

#include "column/column.h"

namespace hashframe {

// The one order of all values: by kind in tag order, numbers together, missing last.
int compare(const Value& a, const Value& b);

}  // namespace hashframe
