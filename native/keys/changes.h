#pragma once

#include "column/column.h"

namespace hashframe {

// Sets the flag of each row in which two columns of one length hold unequal keys.
void flagChanged(const Settings& settings, const Column& left, const Column& right, uint8_t* flags);

}  // namespace hashframe
