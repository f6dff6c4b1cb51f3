#pragma once

#include "column/take.h"

namespace hashframe {

// The numbers are part of the boundary: see typings/addon.d.ts. A right join is a left join with the sides swapped.
enum class How : uint8_t { Inner, Left, Outer };

struct JoinOptions {
  How how = How::Inner;
  bool missingMatches = true;
  uint64_t maxRows = kMaxRows;
  bool lean = false;  // allows `matched` in place of `left`
};

// If `rows` passes maxRows, there are no indexers.
struct Joined {
  uint64_t rows = 0;
  Block left;  // also left out when it would be 0, 1, 2 and so on, so that columns can pass through
  Block right;
  Strategy strategy = Strategy::Auto;
  Block matched = {};  // a flag for each left row; `right` then has room to spare after the result's rows
};

Joined join(const Context& context, const Columns& left, const Columns& right, const JoinOptions& options);

Joined crossJoin(const Context& context, size_t leftRows, size_t rightRows);

// 0 where only the left side has a row, 1 where only the right side has, else 2. A short `right` counts as -1.
Block rowOrigins(const Context& context, Positions left, Positions right);

}  // namespace hashframe
