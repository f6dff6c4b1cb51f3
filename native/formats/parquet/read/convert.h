// From stored values of one width to those of a column.
#pragma once

#include "formats/parquet/read/page.h"

namespace hashframe::parquet {

// Throws unless the leaf's values can become its type.
void checkLeaf(const Leaf& leaf);

// Returns false if an INT96 does not fit the unit. Any other value that does not fit is an Input error.
bool convertValues(const Leaf& leaf, const uint8_t* from, size_t count, uint8_t* to);

// From big-endian bytes of any length to Arrow's 16.
void convertDecimal(Span bytes, uint8_t* to);

}  // namespace hashframe::parquet
