#include "column/range.h"

#include "column/column.h"
#include "platform/error.h"
#include "platform/threads.h"

namespace hashframe {

Block rangeValues(const Context& context, Progression range, Positions positions) {
  const Block result = context.allocate(Element::Int64, positions.count);
  forChunks(context.settings, positions.count, [=, out = result.as<uint64_t>()](Rows rows, size_t) {
    for (size_t i = rows.begin; i < rows.end(); i++) {
      const uint64_t position = positions.data != nullptr ? static_cast<uint64_t>(std::max(positions.data[i], 0)) : i;
      out[i] = static_cast<uint64_t>(range.start) + static_cast<uint64_t>(range.step) * position;
    }
  });
  return result;
}

Block rangePositions(const Context& context, Progression range, size_t length, const Column& values) {
  const Block result = context.allocate(Element::Int32, values.length);
  forChunks(context.settings, values.length, [&](Rows rows, size_t) {
    for (size_t row = rows.begin; row < rows.end(); row++) {
      uint64_t word = 0;
      const bool whole = toWord(readValue(values, row), {Storage::SafeInt}, word);
      const int64_t offset = whole ? static_cast<int64_t>(word) - range.start : 0;
      const int64_t position = offset / range.step;
      const bool found = whole && position * range.step == offset && static_cast<uint64_t>(position) < length;
      require(!found || position <= INT32_MAX, "a position lies past 2^31 - 1, the most that an Int32Array holds",
              Fault::Limit);
      result.as<int32_t>()[row] = found ? static_cast<int32_t>(position) : -1;
    }
  });
  return result;
}

}  // namespace hashframe
