// What one table of keys can tell about itself.
#pragma once

#include "column/take.h"

namespace hashframe {

// The numbers are part of the boundary: see typings/addon.d.ts.
enum class Keep : uint8_t { First, Last, None };

struct Groups {
  Block ids;
  Block firstRows;
};

// Dense ids in order of first appearance. Without `missingMatches`, rows with a missing cell get -1.
Groups groupRows(const Context& context, const Columns& keys, bool missingMatches);

// Sets the flags of the rows that a dedupe keeps. They start zeroed.
void flagKept(const Settings& settings, const Columns& keys, Keep keep, uint8_t* flags);

}  // namespace hashframe
