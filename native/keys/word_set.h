#pragma once

#include "keys/layout.h"

namespace hashframe {

// Sets the flag of each key's first row, for a layout of one word in which missing keys match.
void flagFirstWords(const Settings& settings, const KeyLayout& layout, const Columns& keys, uint8_t* firsts);

}  // namespace hashframe
