// Flat columns as one binary column, row by row, and back with the same bits. It never leaves the process.
// A row is a list of cells. Each is a varint of (columns skipped) * 2 + (1 if missing), and then its bytes, which for
// text follow a varint of their count. A missing cell is left out unless something other than zeros lies beneath it.
#pragma once

#include "column/column.h"

namespace hashframe {

struct PackedRows {
  NewColumn rows;
  Block weights;  // about the bytes that each row takes as columns
};

// A coded column gives its codes.
PackedRows packRows(const Context& context, const Columns& columns);

// All buffers lie in one, each at a multiple of 16.
struct UnpackedRows {
  Block bytes;
  // Four for each column: where its values start, their count, and where its offsets and its validity start, or -1.
  Block places;
};

UnpackedRows unpackRows(const Context& context, const Column& rows, const std::vector<Type>& types);

}  // namespace hashframe
