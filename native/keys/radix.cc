#include "keys/radix.h"

#include <numeric>

#include "platform/bits.h"
#include "platform/threads.h"

namespace hashframe {
namespace {

constexpr unsigned kMostBits = 10;

void insertionSort(SortItem* items, size_t count) {
  for (size_t i = 1; i < count; i++) {
    const SortItem item = items[i];
    size_t at = i;
    for (; at > 0 && items[at - 1].key > item.key; at--) items[at] = items[at - 1];
    items[at] = item;
  }
}

// Distributes by the highest bits in which the keys differ, then sorts each pile.
void sortByKey(const Settings& settings, SortItem* items, SortItem* spare, size_t count, bool parallel) {
  if (count <= 32) return insertionSort(items, count);
  uint64_t low = items[0].key;
  uint64_t high = low;
  bool sorted = true;
  for (size_t i = 1; i < count; i++) {
    sorted &= items[i].key >= high;
    low = std::min(low, items[i].key);
    high = std::max(high, items[i].key);
  }
  if (sorted) return;
  const unsigned width = bitWidth(high - low);
  const unsigned shift = width - std::min({width, kMostBits, bitWidth(count) - 2});
  const size_t piles = ((high - low) >> shift) + 1;
  uint32_t ends[(1 << kMostBits) + 1];
  std::fill_n(ends, piles + 1, 0);
  for (size_t i = 0; i < count; i++) ends[((items[i].key - low) >> shift) + 1]++;
  std::partial_sum(ends, ends + piles, ends);
  for (size_t i = 0; i < count; i++) spare[ends[(items[i].key - low) >> shift]++] = items[i];
  const size_t threads = parallel ? threadsFor(settings, count) : 1;
  const auto sortPile = [&](size_t pile) {
    const size_t begin = pile == 0 ? 0 : ends[pile - 1];
    const size_t size = ends[pile] - begin;
    std::copy_n(spare + begin, size, items + begin);
    if (shift > 0 && size > 1) sortByKey(settings, items + begin, spare + begin, size, parallel && size > count / 2);
  };
  if (threads > 1) return runTasks(threads, piles, sortPile);
  for (size_t pile = 0; pile < piles; pile++) sortPile(pile);
}

struct Ties {
  size_t begin;
  size_t count;
  size_t depth;
};

void pushTies(const SortItem* items, Ties run, std::vector<Ties>& pending) {
  const size_t end = run.begin + run.count;
  for (size_t first = run.begin, next = first; first < end; first = next) {
    while (next < end && items[next].key == items[first].key) next++;
    if (next - first > 1) pending.push_back({first, next - first, run.depth + 1});
  }
}

}  // namespace

void sortItems(const Settings& settings, SortItem* items, size_t count, const Refine& refine) {
  const Buffer<SortItem> spare(settings, count);
  sortByKey(settings, items, spare.data(), count, true);
  if (!refine) return;
  std::vector<Ties> ties;
  pushTies(items, {0, count, 0}, ties);
  runTasks(threadsFor(settings, count), ties.size(), [&](size_t tie) {
    // A list, not recursion: a common prefix may be megabytes long.
    std::vector<Ties> pending{ties[tie]};
    while (!pending.empty()) {
      const Ties run = pending.back();
      pending.pop_back();
      if (!refine(items + run.begin, run.count, run.depth)) continue;
      sortByKey(settings, items + run.begin, spare.data() + run.begin, run.count, ties.size() == 1);
      pushTies(items, run, pending);
    }
  });
}

}  // namespace hashframe
