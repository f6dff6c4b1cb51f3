#pragma once

#include "column/tree.h"

namespace hashframe::parquet {

// The whole value of each row of a VARIANT, from a struct of `metadata`, `value` and `typed_value`. `types` has the
// VariantType of each flat `typed_value`, in the order of the tree.
NewColumn unshred(const Context& context, const Tree& variant, Span types);

}  // namespace hashframe::parquet
