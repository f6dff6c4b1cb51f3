#pragma once

#include "column/column.h"

namespace hashframe {

struct Cast {
  NewColumn column;
  int64_t failedRow = -1;  // the first row whose value the type cannot hold; such rows come out missing
};

// Converts values to another type, looking through a dictionary.
Cast cast(const Context& context, const Column& column, const Type& type);

}  // namespace hashframe
