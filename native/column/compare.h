#pragma once

#include "column/value.h"

namespace hashframe {

// The one order of all values: by kind in tag order, numbers together, missing last.
int compare(const Value& a, const Value& b);

}  // namespace hashframe
