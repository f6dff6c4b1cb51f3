// The row encoding for the commonest rows: plain numbers, times and short text. Going row by row keeps the cursor in
// a register, which halves the stores that RowEncoder's passes over each column make.
#pragma once

#include "column/column.h"
#include "column/row_buffer.h"

namespace hashframe {

bool mayHaveShortRows(const Columns& columns);

// Returns false, with the buffer in any state, at a cell that is too long.
bool encodeShortRows(const Columns& columns, Rows rows, RowBuffer& buffer);

}  // namespace hashframe
