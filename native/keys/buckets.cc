#include "keys/buckets.h"

#include <cmath>

namespace hashframe {

// Drawing n rows evenly from a pool of D keys meets D * (1 - e^(-n/D)) of them. Solve for D, then extend to all rows.
size_t projectDistinct(size_t distinct, size_t seen, size_t total) {
  const auto met = [](double pool, size_t rows) { return -pool * std::expm1(-static_cast<double>(rows) / pool); };
  const auto found = static_cast<double>(std::max<size_t>(distinct, 1));
  double low = found;
  double high = 1e13;
  for (int step = 0; step < 16; step++) {
    const double middle = std::sqrt(low * high);
    (met(middle, seen) < found ? low : high) = middle;
  }
  // Skewed or clustered rows make the estimate too low, and cyclic ones too high, so the step is bounded both ways.
  const double projected = std::clamp(met(high, total), 3 * found, 256 * found);
  return std::min(static_cast<size_t>(projected), total);
}

}  // namespace hashframe
