#include "keys/groups.h"

#include <bitset>

#include "keys/table.h"
#include "platform/simd.h"

namespace hashframe {
namespace {

// Which of 32 rows lead, and how many leaders come before them: a sixteenth the size of an id for every row.
struct Rank {
  uint32_t leads;
  uint32_t before;
};

void leadersToIds(const Settings& settings, int32_t* ids, size_t rows, const Block& firstRows) {
  if (firstRows.count == 0) {
    std::fill_n(ids, rows, -1);
    return;
  }
  const Buffer<Rank> ranks(settings, rows / 32 + 1);
  for (size_t id = firstRows.count; id-- > 0;) {
    const auto row = static_cast<size_t>(firstRows.as<int32_t>()[id]);
    ranks[row / 32] = {ranks[row / 32].leads | (1U << (row % 32)), static_cast<uint32_t>(id)};
  }
  forChunks(settings, rows, [&](Rows chunk, size_t) {
    dispatch(settings.simd, [chunk, ids, table = ranks.data()](auto) {
      for (size_t i = chunk.begin; i < chunk.end(); i++) {
        if (ids[i] < 0) continue;
        const Rank rank = table[ids[i] / 32];
        ids[i] = static_cast<int32_t>(rank.before + std::bitset<32>(rank.leads & ((1U << (ids[i] % 32)) - 1)).count());
      }
    });
  });
}

}  // namespace

Groups groupRows(const Context& context, const Columns& keys, bool missingMatches) {
  const size_t rows = keys[0].length;
  const Block ids = context.allocate(Element::Int32, rows);
  const Buffer<uint8_t> firsts(context.settings, rows);
  buildTable(context.settings, keys, missingMatches, {ids.as<int32_t>(), firsts.data()});
  const Block firstRows = flaggedRows(context, firsts.data(), rows, true);
  leadersToIds(context.settings, ids.as<int32_t>(), rows, firstRows);
  return {ids, firstRows};
}

void flagKept(const Settings& settings, const Columns& keys, Keep keep, uint8_t* flags) {
  const size_t rows = keys[0].length;
  if (keep == Keep::First) {
    buildTable(settings, keys, true, {nullptr, flags});
    return;
  }
  const Buffer<int32_t> leaders(settings, rows);
  if (buildTable(settings, keys, true, {leaders.data(), flags}).isUnique()) return;
  // Going backwards, a leader's flag is still set when its group's last row comes up.
  for (size_t row = rows; row-- > 0;) {
    const auto leader = static_cast<size_t>(leaders[row]);
    if (leader >= row) continue;
    if (keep == Keep::Last) flags[row] = flags[leader];
    flags[leader] = 0;
  }
}

}  // namespace hashframe
