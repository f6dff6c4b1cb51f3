#include "join/asof.h"

#include <optional>

#include "join/match.h"
#include "platform/error.h"

namespace hashframe {
namespace {

struct Sweep {
  Buffer<uint64_t> keys;
  const int32_t* groups = nullptr;  // null: all rows are one group

  Sweep(const Settings& settings, const Column& on) : keys(settings, on.length) {
    forChunks(settings, on.length, [&](Rows chunk, size_t) {
      uint8_t foreign[kBatch];
      forBatches(chunk,
                 [&](Rows rows) { readOrdered(settings.simd, {on.type}, on, rows, &keys[rows.begin], foreign); });
    });
  }

  int32_t group(size_t row) const { return groups != nullptr ? groups[row] : 0; }
};

// Walks both sides in one direction, remembering the last right row passed in each group.
void sweep(const Settings& settings, const Sweep& left, const Sweep& right, size_t groups, bool forward,
           bool allowExact, int32_t* out) {
  const Buffer<int32_t> latest(settings, groups + 1);
  std::fill(latest.begin(), latest.end(), -1);
  const auto at = [forward](const Sweep& side, size_t step) { return forward ? side.keys.size() - 1 - step : step; };
  const uint64_t flip = forward ? UINT64_MAX : 0;
  for (size_t step = 0, passed = 0; step < left.keys.size(); step++) {
    const size_t row = at(left, step);
    const uint64_t key = left.keys[row] ^ flip;
    for (; passed < right.keys.size(); passed++) {
      const size_t other = at(right, passed);
      const uint64_t candidate = right.keys[other] ^ flip;
      if (candidate > key || (candidate == key && !allowExact)) break;
      latest.data()[right.group(other) + 1] = static_cast<int32_t>(other);
    }
    out[row] = left.group(row) < 0 ? -1 : latest.data()[left.group(row) + 1];
  }
}

}  // namespace

Block asofJoin(const Context& context, const AsofSide& left, const AsofSide& right, const AsofOptions& options) {
  requireMeasurable(left.on, right.on);
  const Settings& settings = context.settings;
  const size_t rows = left.on.length;
  Sweep leftSide(settings, left.on);
  Sweep rightSide(settings, right.on);
  const Buffer<int32_t> leftIds(settings, left.by.empty() ? 0 : rows);
  std::optional<SharedIds> ids;
  if (!left.by.empty()) {
    require(!right.by.empty() && left.by[0].length == rows && right.by[0].length == right.on.length,
            "as-of keys differ in length");
    rightSide.groups = ids.emplace(settings, left.by, right.by, true, leftIds.data()).right.data();
    leftSide.groups = leftIds.data();
  }
  const Block result = context.allocate(Element::Int32, rows);
  auto* chosen = result.as<int32_t>();
  const bool nearest = options.direction == Direction::Nearest;
  const Buffer<int32_t> ahead(settings, nearest ? rows : 0);
  runTasks(threadsFor(settings, rows), nearest ? 2 : 1, [&](size_t task) {
    const bool forward = task == 1 || options.direction == Direction::Forward;
    sweep(settings, leftSide, rightSide, ids ? ids->count : 1, forward, options.allowExact,
          task == 1 ? ahead.data() : chosen);
  });
  if (!nearest && options.tolerance == UINT64_MAX) return result;
  forChunks(settings, rows, [&](Rows chunk, size_t) {
    for (size_t row = chunk.begin; row < chunk.end(); row++) {
      const auto gap = [&](int32_t other) { return distance(left.on, row, right.on, static_cast<size_t>(other)); };
      int32_t best = chosen[row];
      if (const int32_t next = nearest ? ahead[row] : -1; next >= 0) {
        if (best < 0 || gap(next) < gap(best)) best = next;
      }
      chosen[row] = best >= 0 && gap(best) <= options.tolerance ? best : -1;
    }
  });
  return result;
}

}  // namespace hashframe
