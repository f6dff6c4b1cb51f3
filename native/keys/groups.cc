#include "keys/groups.h"

#include <atomic>
#include <bitset>

#include "column/flags.h"
#include "keys/table.h"
#include "keys/word_set.h"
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

// Sorted keys need no table: a row leads if it differs from the one before. Gives up at the first descent.
bool flagSortedRuns(const Settings& settings, const KeyLayout& layout, const Columns& keys, uint8_t* firsts) {
  std::atomic<bool> sorted{true};
  std::atomic<bool> flagged{false};
  forChunks(settings, keys[0].length, [&](Rows chunk, size_t) {
    if (!sorted) return;
    KeyReader reader(settings, layout, keys);
    uint64_t before = chunk.begin == 0 ? 0 : reader.readWords({chunk.begin - 1, 1}).words[0];
    forBatches(chunk, [&](Rows rows) {
      if (!sorted) return;
      const KeyBatch batch = reader.readWords(rows);
      uint8_t differs[kBatch];
      bool descends = batch.absent != nullptr || batch.words[0] < before;
      differs[0] = static_cast<uint8_t>(rows.begin == 0 || batch.words[0] != before);
      dispatch(settings.simd, [&, words = batch.words, count = rows.count](auto) {
        uint8_t lower = 0;
        for (size_t i = 1; i < count; i++) {
          differs[i] = static_cast<uint8_t>(words[i] != words[i - 1]);
          lower |= static_cast<uint8_t>(words[i] < words[i - 1]);
        }
        descends = descends || lower != 0;
      });
      before = batch.words[rows.count - 1];
      if (descends) {
        sorted = false;
        return;
      }
      if (!flagged) flagged = true;
      std::memcpy(firsts + rows.begin, differs, rows.count);
    });
  });
  if (!sorted && flagged) std::memset(firsts, 0, keys[0].length);
  return sorted;
}

// `output.firsts` must be given. Returns false if a key may repeat.
bool findLeaders(const Settings& settings, const Columns& columns, bool missingMatches, BuildOutput output) {
  const Columns keys = withoutDictionaries(columns);
  KeyLayout layout = KeyLayout::plan(settings, keys, missingMatches);
  const bool mayMerge = settings.strategy == Strategy::Auto || settings.strategy == Strategy::Merge;
  const auto constant = [](const Digit& digit) { return digit.span == 0 && digit.hasValues != digit.hasMissing; };
  if (mayMerge && missingMatches && layout.isOneWord() &&
      std::all_of(layout.digits.begin(), layout.digits.end(), constant)) {
    output.firsts[0] = 1;
  } else if (!mayMerge || !layout.isOneWord() || !flagSortedRuns(settings, layout, keys, output.firsts)) {
    if (output.leaders == nullptr && chooseStore(settings, layout, keys[0].length, 0) == Strategy::Hash) {
      flagFirstWords(settings, layout, keys, output.firsts);
      return false;
    }
    return KeyTable(settings, std::move(layout), keys, 0, output).isUnique();
  }
  for (size_t row = 0, leader = 0; output.leaders != nullptr && row < keys[0].length; row++) {
    leader = output.firsts[row] != 0 ? row : leader;
    output.leaders[row] = static_cast<int32_t>(leader);
  }
  return false;
}

}  // namespace

Groups groupRows(const Context& context, const Columns& keys, bool missingMatches) {
  const size_t rows = keys[0].length;
  const Block ids = context.allocate(Element::Int32, rows);
  const auto firsts = Buffer<uint8_t>::whole(context.settings, rows);
  findLeaders(context.settings, keys, missingMatches, {ids.as<int32_t>(), firsts.data()});
  const Block firstRows = flaggedRows(context, firsts.data(), rows, true);
  leadersToIds(context.settings, ids.as<int32_t>(), rows, firstRows);
  return {ids, firstRows};
}

void flagKept(const Settings& settings, const Columns& keys, Keep keep, uint8_t* flags) {
  const size_t rows = keys[0].length;
  if (keep == Keep::First) {
    findLeaders(settings, keys, true, {nullptr, flags});
    return;
  }
  const auto leaders = Buffer<int32_t>::whole(settings, rows);
  if (findLeaders(settings, keys, true, {leaders.data(), flags})) return;
  // Going backwards, a leader's flag is still set when its group's last row comes up.
  for (size_t row = rows; row-- > 0;) {
    const auto leader = static_cast<size_t>(leaders[row]);
    if (leader >= row) continue;
    if (keep == Keep::Last) flags[row] = flags[leader];
    flags[leader] = 0;
  }
}

}  // namespace hashframe
