// Compares rows with each other. None of this needs a table.
#pragma once

#include "column/take.h"

namespace hashframe {

// For each kind of order, the first row that breaks it, or -1. A row with a missing cell breaks them all.
struct Monotony {
  int64_t notIncreasing = -1;
  int64_t notDecreasing = -1;
  bool anyTie = false;  // only meaningful where one of the orders holds
};

Monotony checkOrder(const Settings& settings, const Columns& keys);

// For each pair of rows, whether the two sides differ in any column. Missing equals missing.
Block flagDifferent(const Context& context, const Columns& left, Positions leftRows, const Columns& right,
                    Positions rightRows);

}  // namespace hashframe
