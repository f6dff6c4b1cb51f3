#include "join/match.h"

#include "join/merge.h"

namespace hashframe {
namespace {

bool isFarSmaller(const Settings& settings, const Columns& side, const Columns& other) {
  return other[0].length > 4 * side[0].length + settings.chunkRows / 8;
}

}  // namespace

Matched matchKeys(const Settings& settings, const Columns& build, const Columns& probe, bool missingMatches,
                  int32_t* buildLeaders, const LeaderSink& sink) {
  const AlignedKeys keys(settings, build, probe);
  KeyLayout layout = KeyLayout::plan(settings, keys.build, missingMatches);
  const size_t probeRows = probe[0].length;
  // Direct addressing already walks sorted keys in order, and a small table is in the cache anyway.
  const bool mergePays = settings.strategy == Strategy::Auto && build[0].length >= settings.chunkRows &&
                         chooseStore(settings, layout, build[0].length, probeRows) != Strategy::Direct;
  if (mergePays || settings.strategy == Strategy::Merge) {
    if (const std::optional<bool> unique = mergeSorted(settings, layout, keys, buildLeaders, sink))
      return {*unique, Strategy::Merge};
  }
  const KeyTable table(settings, std::move(layout), keys.build, probeRows, {buildLeaders, nullptr});
  table.find(settings, keys.probe, sink);
  return {table.isUnique(), table.strategy()};
}

SharedIds::SharedIds(const Settings& settings, const Columns& leftKeys, const Columns& rightKeys, bool missingMatches,
                     int32_t* left)
    : right(Buffer<int32_t>::whole(settings, rightKeys[0].length)) {
  if (isFarSmaller(settings, leftKeys, rightKeys)) {
    count = leftKeys[0].length;
    strategy = matchKeys(settings, leftKeys, rightKeys, missingMatches, left, storeInto(right.data())).strategy;
    return;
  }
  const Matched matched = matchKeys(settings, rightKeys, leftKeys, missingMatches, right.data(), storeInto(left));
  count = right.size();
  areRightRows = matched.buildIsUnique;
  strategy = matched.strategy;
}

Strategy flagMatches(const Settings& settings, const Columns& keys, const Columns& values, bool missingMatches,
                     uint8_t* flags) {
  if (!isFarSmaller(settings, keys, values)) {
    const auto flag = [flags, level = settings.simd](Rows rows, const int32_t* leaders) {
      dispatch(level, [leaders, out = flags + rows.begin, count = rows.count](auto) {
        for (size_t i = 0; i < count; i++) out[i] |= static_cast<uint8_t>(leaders[i] >= 0);
      });
    };
    return matchKeys(settings, values, keys, missingMatches, nullptr, flag).strategy;
  }
  const Buffer<int32_t> own(settings, keys[0].length);
  const SharedIds ids(settings, keys, values, missingMatches, own.data());
  const Buffer<uint8_t> met(settings, ids.count + 1);
  for (const int32_t id : ids.right) met.data()[id + 1] = static_cast<uint8_t>(id >= 0);
  for (size_t row = 0; row < own.size(); row++) flags[row] |= met.data()[own[row] + 1];
  return ids.strategy;
}

}  // namespace hashframe
