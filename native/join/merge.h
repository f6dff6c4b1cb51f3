#pragma once

#include <optional>

#include "keys/table.h"

namespace hashframe {

// Matches sorted keys without a table, and tells whether the build side is unique.
// Gives nothing, and leaves the sink uncalled, unless the build side is sorted and the probe side seems to be.
std::optional<bool> mergeSorted(const Settings& settings, const KeyLayout& layout, const AlignedKeys& keys,
                                int32_t* buildLeaders, const LeaderSink& sink);

}  // namespace hashframe
