#pragma once

#include "keys/layout.h"

namespace hashframe {

// Adds a batch of one column's digits to the words. Flags the rows that can equal no build row, and tells if there is
// one. If not, the flags may be left unwritten.
bool packDigit(SimdLevel level, const Digit& digit, const Column& column, Rows rows, uint64_t* words, uint8_t* absent);

// The same for one value. False if it can equal no build row.
bool packValue(const Digit& digit, const Value& value, uint64_t& word);

}  // namespace hashframe
