// Finds each probe row's leader among the build rows, by whichever method suits the keys.
#pragma once

#include "keys/table.h"

namespace hashframe {

struct Matched {
  bool buildIsUnique;
  Strategy strategy;
};

// `buildLeaders`, unless null, receives the build rows' own leaders.
Matched matchKeys(const Settings& settings, const Columns& build, const Columns& probe, bool missingMatches,
                  int32_t* buildLeaders, const LeaderSink& sink);

// Gives rows of two sides one id where their keys are equal, and -1 where nothing can match. The table is built on
// the right unless the left is far smaller.
struct SharedIds {
  Buffer<int32_t> right;
  size_t count = 0;           // all ids lie below this
  bool areRightRows = false;  // each left id is the one right row that matches
  Strategy strategy = Strategy::Auto;

  SharedIds(const Settings& settings, const Columns& leftKeys, const Columns& rightKeys, bool missingMatches,
            int32_t* left);
};

// Sets the flag of each row of `keys` that equals a row of `values`, and leaves the others as they are.
Strategy flagMatches(const Settings& settings, const Columns& keys, const Columns& values, bool missingMatches,
                     uint8_t* flags);

}  // namespace hashframe
