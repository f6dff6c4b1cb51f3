// Whole nested columns as flat ones, with the bytes of a cell in each row.
#pragma once

#include "column/tree.h"

namespace hashframe {

// See EncodingSink for `asGiven`, and JsonSink for `bare`.
NewColumn encodeTree(const Context& context, const Tree& tree, bool asGiven);
NewColumn printTree(const Context& context, const Tree& tree, bool bare);

}  // namespace hashframe
