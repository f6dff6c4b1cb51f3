// Columns of codes.
#pragma once

#include "column/column.h"
#include "column/positions.h"

namespace hashframe {

// The bytes of text that the rows would take without their dictionary.
uint64_t spelledOutBytes(const Settings& settings, const Column& column);

// Lays the parts' codes end to end as int32, each part's through its own mapping. A missing row gets -1.
// They go to `into` if that has data, which may be where the parts lie.
Block joinCodes(const Context& context, const Columns& parts, const std::vector<Positions>& mappings, Block into);

}  // namespace hashframe
