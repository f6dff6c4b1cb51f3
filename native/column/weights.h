#pragma once

#include <vector>

#include "column/positions.h"
#include "column/tree.h"

namespace hashframe {

// About the bytes that each row takes in all the columns, with dictionaries spelled out.
Block weighRows(const Context& context, const std::vector<Tree>& columns, size_t rows);

// The ends of runs of rows that weigh at most `most`, or are one row. A row weighs `base`, and its entry in each list.
std::vector<double> cutByWeight(const std::vector<Positions>& weights, size_t base, size_t most);

}  // namespace hashframe
