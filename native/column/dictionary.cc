#include "column/dictionary.h"

#include "column/read.h"
#include "platform/error.h"

namespace hashframe {

uint64_t spelledOutBytes(const Settings& settings, const Column& column) {
  require(column.dictionary != nullptr && column.dictionary->type.hasOffsets(), "expected a dictionary of text",
          Fault::Type);
  const Column& entries = *column.dictionary;
  size_t shortest = SIZE_MAX;
  size_t longest = 0;
  if (entries.length <= column.length / 8) {
    for (size_t code = 0; code < entries.length; code++) {
      shortest = std::min(shortest, entries.span(code).size);
      longest = std::max(longest, entries.span(code).size);
    }
  }
  // Short entries weigh little beside their codes, so their middle size serves, and spares a pass over the rows.
  if (shortest <= longest && longest - shortest <= 32) return uint64_t{column.length} * (shortest + longest) / 2;
  const auto measure = [&](Rows chunk) {
    uint64_t total = 0;
    forBatches(chunk, [&](Rows rows) {
      Span spans[kBatch];
      readSpans(column, rows, spans);
      for (size_t i = 0; i < rows.count; i++) total += spans[i].size;
    });
    return total;
  };
  return chunkStarts(settings, column.length, measure).back();
}

Block joinCodes(const Context& context, const Columns& parts, const std::vector<Positions>& mappings, Block into) {
  require(parts.size() == mappings.size(), "each part needs a mapping");
  std::vector<size_t> starts{0};
  for (const Column& part : parts) {
    require(part.type.isInteger(), "codes are integers", Fault::Type);
    starts.push_back(starts.back() + part.length);
  }
  require(starts.back() <= kMaxRows, "a column holds at most 2^31 - 1 rows", Fault::Limit);
  const Block joined = into.data != nullptr ? into : context.allocateToFill(Element::Int32, starts.back());
  require(joined.count == starts.back(), "the codes do not fit their room");
  runTasks(threadsFor(context.settings, joined.count), parts.size(), [&](size_t p) {
    const Column& part = parts[p];
    const Positions mapping = mappings[p];
    int32_t* to = joined.as<int32_t>() + starts[p];
    visitElements(part.type.element(), part.values, [=, length = part.length](auto* codes) {
      for (size_t i = 0; i < length; i++) {
        const uint64_t code = widen(codes[i]);
        to[i] = code < mapping.count ? mapping.data[code] : -1;
      }
    });
    for (size_t i = 0; part.validity != nullptr && i < part.length; i++)
      to[i] |= -static_cast<int32_t>(!getBit(part.validity, i));
  });
  return joined;
}

}  // namespace hashframe
