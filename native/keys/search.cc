#include "keys/search.h"

#include "column/compare.h"
#include "column/read.h"
#include "keys/ordered.h"
#include "platform/error.h"
#include "platform/memory.h"

namespace hashframe {
namespace {

// order(row) is negative for rows before the key, and zero for rows that equal it.
template <class Order>
Run bisect(size_t count, Order order) {
  const auto firstWhere = [](size_t from, size_t to, auto holds) {
    while (from < to) {
      const size_t middle = from + (to - from) / 2;
      if (holds(middle)) {
        to = middle;
      } else {
        from = middle + 1;
      }
    }
    return from;
  };
  const size_t from = firstWhere(0, count, [&](size_t row) { return order(row) >= 0; });
  // Most runs have no row or one, so those are tried before halving again.
  size_t to = from;
  while (to < std::min(from + 2, count) && order(to) == 0) to++;
  return {from, to < from + 2 ? to : firstWhere(to, count, [&](size_t row) { return order(row) > 0; })};
}

template <class Found>
void forRuns(const Settings& settings, const SortedRows& sorted, const Columns& probe, Found found) {
  require(probe.size() == sorted.columns.size(), "both sides need the same number of key columns");
  forChunks(settings, probe[0].length, [&](Rows rows, size_t) {
    std::vector<Value> key(probe.size());
    for (size_t row = rows.begin; row < rows.end(); row++) {
      bool complete = true;
      for (size_t c = 0; c < probe.size(); c++) {
        key[c] = readValue(probe[c], row);
        complete = complete && key[c].tag != Tag::Missing;
      }
      found(row, findRun(sorted, key.data()), complete);
    }
  });
}

// Targets ascend, so those that one row fills lie together. It keeps the nearest `limit` of them.
void applyLimit(int32_t* rows, const uint8_t* exact, size_t count, size_t limit, bool fromEnd) {
  int32_t filling = -1;
  size_t filled = 0;
  for (size_t step = 0; step < count; step++) {
    const size_t at = fromEnd ? count - 1 - step : step;
    if (rows[at] != filling) filled = 0;
    filling = rows[at];
    if (exact[at] == 0 && ++filled > limit) rows[at] = -1;
  }
}

}  // namespace

Run findRun(const SortedRows& sorted, const Value* key) {
  const Columns& columns = sorted.columns;
  const Column& first = columns[0];
  const int sign = sorted.descending ? -1 : 1;
  const WordForm form{first.type};
  // Sorted rows have none missing, so a plain column of words is compared as it lies.
  if (uint64_t word = 0; columns.size() == 1 && !first.coded && first.type.isWord() && form.ofValue(*key, word)) {
    return bisect(first.length, [&](size_t row) {
      const uint64_t held = form.ofStored(storedWord(first, row));
      return sign * (static_cast<int>(held > word) - static_cast<int>(held < word));
    });
  }
  return bisect(first.length, [&](size_t row) {
    for (size_t c = 0; c < columns.size(); c++) {
      if (const int order = compare(readValue(columns[c], row), key[c]); order != 0) return order < 0 ? -sign : sign;
    }
    return 0;
  });
}

Runs findRuns(const Context& context, const SortedRows& sorted, const Columns& probe) {
  const Runs runs{context.allocate(Element::Int32, probe[0].length), context.allocate(Element::Int32, probe[0].length)};
  forRuns(context.settings, sorted, probe, [&](size_t row, Run run, bool) {
    runs.from.as<int32_t>()[row] = static_cast<int32_t>(run.from);
    runs.to.as<int32_t>()[row] = static_cast<int32_t>(run.to);
  });
  return runs;
}

Block fillRows(const Context& context, const SortedRows& sorted, const Columns& targets, const FillOptions& options) {
  const Settings& settings = context.settings;
  const Column& labels = sorted.columns[0];
  const size_t count = targets[0].length;
  const bool measures = options.direction == Direction::Nearest || options.tolerance != UINT64_MAX;
  if (measures) requireMeasurable(labels, targets[0]);
  const Buffer<int32_t> before(settings, count);
  const Buffer<int32_t> after(settings, count);
  const Buffer<uint8_t> exact(settings, count);
  forRuns(settings, sorted, targets, [&](size_t row, Run run, bool complete) {
    before[row] = complete ? static_cast<int32_t>(run.to) - 1 : -1;
    after[row] = complete && run.from < labels.length ? static_cast<int32_t>(run.from) : -1;
    exact[row] = static_cast<uint8_t>(run.to > run.from);
  });
  if (options.limit < count) {
    applyLimit(before.data(), exact.data(), count, options.limit, false);
    applyLimit(after.data(), exact.data(), count, options.limit, true);
  }
  const Block result = context.allocate(Element::Int32, count);
  forChunks(settings, count, [&](Rows rows, size_t) {
    for (size_t row = rows.begin; row < rows.end(); row++) {
      const auto gap = [&](int32_t label) { return distance(labels, static_cast<size_t>(label), targets[0], row); };
      int32_t best = options.direction == Direction::Backward ? before[row] : after[row];
      if (options.direction == Direction::Nearest) {
        const auto [smaller, larger] =
            sorted.descending ? std::pair(after[row], before[row]) : std::pair(before[row], after[row]);
        best = larger < 0 || (smaller >= 0 && gap(smaller) < gap(larger)) ? smaller : larger;
      }
      result.as<int32_t>()[row] = best >= 0 && measures && gap(best) > options.tolerance ? -1 : best;
    }
  });
  return result;
}

void requireMeasurable(const Column& a, const Column& b) {
  require(a.type.isWord() && !a.coded && !b.coded && sameDomain(a.type, b.type),
          "distances need numbers or times of one type", Fault::Type);
}

uint64_t distance(const Column& a, size_t row, const Column& b, size_t other) {
  const uint64_t x = storedWord(a, row);
  const uint64_t y = storedWord(b, other);
  if (x == y) return 0;  // Also for two infinities.
  if (a.type.isFloat()) return bitCast<uint64_t>(bitCast<double>(x) - bitCast<double>(y)) & ~kSignBit;
  const WordForm form{a.type};
  return form.ofStored(x) > form.ofStored(y) ? x - y : y - x;
}

}  // namespace hashframe
