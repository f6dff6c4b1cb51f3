#include "join/join.h"

#include <numeric>
#include <optional>

#include "join/expand.h"
#include "join/match.h"
#include "platform/error.h"

namespace hashframe {
namespace {

// Lists the right rows that no left row matches, and returns how many.
size_t listUnmatched(const Settings& settings, const SharedIds& ids, const int32_t* left, size_t leftRows,
                     Buffer<int32_t>& rows) {
  const Buffer<uint8_t> met(settings, ids.count + 1);
  for (size_t row = 0; row < leftRows; row++) met.data()[left[row] + 1] = 1;
  met[0] = 0;
  rows = Buffer<int32_t>(settings, ids.right.size() + 1);
  size_t count = 0;
  for (size_t row = 0; row < ids.right.size(); row++) {
    rows[count] = static_cast<int32_t>(row);
    count += static_cast<size_t>(met.data()[ids.right[row] + 1] == 0);
  }
  return count;
}

// Flags the rows that have an id, and moves those ids to the front.
Block closeGaps(const Context& context, int32_t* ids, size_t count, const std::vector<uint64_t>& starts) {
  const Block flags = context.allocateToFill(Element::Uint8, count);
  forChunks(context.settings, count, [ids, matched = flags.as<uint8_t>()](Rows rows, size_t) {
    for (size_t row = rows.begin, to = row; row < rows.end(); row++) {
      const int32_t id = ids[row];
      ids[to] = id;
      matched[row] = static_cast<uint8_t>(id >= 0);
      to += static_cast<size_t>(id >= 0);
    }
  });
  for (size_t chunk = 1; chunk + 1 < starts.size(); chunk++) {
    std::memmove(ids + starts[chunk], ids + chunk * context.settings.chunkRows,
                 (starts[chunk + 1] - starts[chunk]) * sizeof(int32_t));
  }
  return flags;
}

}  // namespace

Joined join(const Context& context, const Columns& left, const Columns& right, const JoinOptions& options) {
  const Settings& settings = context.settings;
  const size_t leftRows = left[0].length;
  // On unique keys the ids are the result, or nearly, so they are made where the result belongs.
  const bool mayBeResult = options.how == How::Left || (options.lean && options.how == How::Inner);
  const Block shared = mayBeResult ? context.allocateToFill(Element::Int32, leftRows) : Block{};
  const auto scratch = Buffer<int32_t>::whole(settings, shared.exists() ? 0 : leftRows);
  int32_t* leftIds = shared.exists() ? shared.as<int32_t>() : scratch.data();
  const SharedIds ids(settings, left, right, options.missingMatches, leftIds);

  std::optional<Partners> partners;
  if (!ids.areRightRows) partners.emplace(settings, ids.right, ids.count);
  const Expansion expansion(partners ? &*partners : nullptr, leftIds, options.how != How::Inner);
  const std::vector<uint64_t> starts =
      chunkStarts(settings, leftRows, [&](Rows rows) { return expansion.count(rows); });
  Buffer<int32_t> unmatched;
  const size_t tail = options.how == How::Outer ? listUnmatched(settings, ids, leftIds, leftRows, unmatched) : 0;
  Joined result{starts.back() + tail, {}, {}, ids.strategy};
  if (result.rows > std::min<uint64_t>(options.maxRows, kMaxRows)) return result;

  const bool identity = ids.areRightRows && tail == 0 && result.rows == leftRows;
  if (!identity && ids.areRightRows && shared.exists() && 2 * result.rows > leftRows) {
    result.right = shared;
    result.matched = closeGaps(context, leftIds, leftRows, starts);
    return result;
  }
  result.right = identity && shared.exists() ? shared : context.allocateToFill(Element::Int32, result.rows);
  auto* rightOut = result.right.as<int32_t>();
  if (identity) {
    if (shared.exists()) return result;
    forChunks(settings, leftRows,
              [&](Rows rows, size_t) { std::copy_n(leftIds + rows.begin, rows.count, rightOut + rows.begin); });
    return result;
  }
  result.left = context.allocateToFill(Element::Int32, result.rows);
  auto* leftOut = result.left.as<int32_t>();
  forChunks(settings, leftRows,
            [&](Rows rows, size_t chunk) { expansion.fill(rows, leftOut + starts[chunk], rightOut + starts[chunk]); });
  std::fill_n(leftOut + starts.back(), tail, -1);
  std::copy_n(unmatched.data(), tail, rightOut + starts.back());
  return result;
}

Joined crossJoin(const Context& context, size_t leftRows, size_t rightRows) {
  const uint64_t rows = uint64_t{leftRows} * rightRows;
  require(rows <= kMaxRows, "a cross join would pass 2^31 - 1 rows", Fault::Limit);
  const Joined result{rows, context.allocateToFill(Element::Int32, rows), context.allocateToFill(Element::Int32, rows)};
  forChunks(context.settings, rows, [&](Rows chunk, size_t) {
    for (size_t at = chunk.begin; at < chunk.end();) {
      const size_t run = std::min(rightRows - at % rightRows, chunk.end() - at);
      std::fill_n(result.left.as<int32_t>() + at, run, static_cast<int32_t>(at / rightRows));
      std::iota(result.right.as<int32_t>() + at, result.right.as<int32_t>() + at + run,
                static_cast<int32_t>(at % rightRows));
      at += run;
    }
  });
  return result;
}

Block rowOrigins(const Context& context, Positions left, Positions right) {
  const Block result = context.allocate(Element::Int8, left.count);
  forChunks(context.settings, left.count, [=, out = result.as<int8_t>()](Rows rows, size_t) {
    for (size_t i = rows.begin; i < rows.end(); i++) {
      out[i] = static_cast<int8_t>(i >= right.count || right.data[i] < 0 ? 0 : left.data[i] < 0 ? 1 : 2);
    }
  });
  return result;
}

}  // namespace hashframe
