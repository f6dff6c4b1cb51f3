#pragma once

#include "column/column.h"
#include "spelling/long_decimal.h"

namespace hashframe {

// The numbers are part of the boundary: see typings/diff.d.ts.
enum class Measure : uint8_t { Number, Share, Seconds };

struct Tolerance {
  Measure measure;
  LongDecimal limit;  // for a share, a fraction of the old value
};

// 1 for each row whose two values lie within the tolerance of each other. A float counts as the shortest decimal that
// spells it, and text as the number or time that it spells. Anything else is never within.
Block flagWithin(const Context& context, const Column& now, const Column& old, const Tolerance& tolerance);

// 1 for each row that holds a value which the measure applies to.
Block flagMeasurable(const Context& context, const Column& column, Measure measure);

}  // namespace hashframe
