// From a byte for each row to the numbers of the rows.
#pragma once

#include "platform/span.h"
#include "platform/threads.h"

namespace hashframe {

// Lists the rows whose flag is set (or, with `wanted` false, clear), and counts them. `found` has room for all rows.
size_t listFlagged(SimdLevel level, const uint8_t* flags, Rows rows, bool wanted, int32_t* found);

// Where each chunk's rows start among those listed. The last entry is the total.
std::vector<uint64_t> flaggedStarts(const Settings& settings, Span flags, bool wanted);

// The same list, for the caller.
Block flaggedRows(const Context& context, const uint8_t* flags, size_t count, bool wanted);

}  // namespace hashframe
