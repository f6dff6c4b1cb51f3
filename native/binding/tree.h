#pragma once

#include "binding/call.h"
#include "column/tree.h"

namespace hashframe {

// A checked view of a column of any depth.
Tree treeOf(Call& call, Napi::Value descriptor, size_t depth = 0);

}  // namespace hashframe
