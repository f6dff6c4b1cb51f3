#pragma once

#include "column/column.h"

namespace hashframe {

// Lays columns of one storage type end to end.
NewColumn concat(const Context& context, const Columns& parts);

// Throws unless the offsets ascend within the bytes, and every present code is in range.
void validate(const Column& column);

}  // namespace hashframe
