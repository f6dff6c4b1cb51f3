// Turns a caller's description of a column into a view that no kernel can read past.
#pragma once

#include "column/column.h"

namespace hashframe {

// One number, as a property read costs more than the rest of a small call: storage + 256 * scale + 65536 * precision.
Type checkedType(size_t code);

// `values` counts elements of the type. `offsets` is ignored for a type without them; `validity` may have no data.
Column checkedColumn(const Type& type, size_t length, const Block& values, const Block& offsets, const Block& validity);

// Makes the column's integers codes. `dictionary` may be null where only the codes matter.
void setCodes(Column& column, size_t codeCount, const Column* dictionary);

}  // namespace hashframe
