// The labels start, start + step, and so on, all of them safe integers.
#pragma once

#include "column/take.h"

namespace hashframe {

struct Progression {
  int64_t start;
  int64_t step;  // not zero
};

// With null positions, the first `count` labels.
Block rangeValues(const Context& context, Progression range, Positions positions);

// Where each value stands among the first `length` labels, or -1.
Block rangePositions(const Context& context, Progression range, size_t length, const Column& values);

}  // namespace hashframe
