#include "keys/layout.h"

#include <atomic>
#include <limits>

#include "column/read.h"
#include "platform/simd.h"

namespace hashframe {
namespace {

struct Range {
  uint64_t min = UINT64_MAX;
  uint64_t max = 0;
  uint64_t anyOnes = 0;
  uint64_t anyZeros = 0;
  bool missing = false;

  void add(uint64_t word) { add({word, word, word, ~word, false}); }
  void add(const Range& other) {
    min = std::min(min, other.min);
    max = std::max(max, other.max);
    anyOnes |= other.anyOnes;
    anyZeros |= other.anyZeros;
    missing = missing || other.missing;
  }
};

// Integers are scanned at their own width, several to a vector.
template <class T>
void scanIntegers(SimdLevel level, const T* values, size_t count, const WordForm& form, Range& range) {
  if constexpr (std::is_integral_v<T>) {
    dispatch(level, [&, values, count](auto) {
      T low = std::numeric_limits<T>::max();
      T high = std::numeric_limits<T>::min();
      T ones = 0;
      auto common = static_cast<T>(-1);
      for (size_t i = 0; i < count; i++) {
        low = std::min(low, values[i]);
        high = std::max(high, values[i]);
        ones |= values[i];
        common &= values[i];
      }
      range.add({form.ofStored(widen(low)), form.ofStored(widen(high)), form.ofStored(widen(ones)),
                 ~form.ofStored(widen(common)), false});
      range.add(form.ofStored(widen(low)));
      range.add(form.ofStored(widen(high)));
    });
  }
}

Range scanChunk(const Settings& settings, const WordForm& form, const Column& column, Rows chunk) {
  Range range;
  const bool integers = column.type.isWord() && !column.type.isFloat() && column.type.storage != Storage::Bool;
  forBatches(chunk, [&](Rows rows) {
    uint8_t missing[kBatch];
    const bool anyMissing = readMissing(column, rows, missing);
    if (anyMissing && std::memchr(missing, 0, rows.count) == nullptr) return void(range.missing = true);
    if (integers && !anyMissing) {
      return visitElements(column.type.element(), column.values, [&](auto* values) {
        scanIntegers(settings.simd, values + rows.begin, rows.count, form, range);
      });
    }
    uint64_t words[kBatch];
    uint8_t foreign[kBatch];
    readOrdered(settings.simd, form, column, rows, words, foreign);
    Range batch;
    batch.missing = anyMissing;
    if (!anyMissing) {
      dispatch(settings.simd, [&batch, &words, count = rows.count](auto) {
        Range all;
        for (size_t i = 0; i < count; i++) all.add(words[i]);
        batch = all;
      });
    }
    for (size_t i = 0; anyMissing && i < rows.count; i++) {
      if (missing[i] == 0) batch.add(words[i]);
    }
    range.add(batch);
  });
  return range;
}

Digit measure(const Settings& settings, const WordForm& form, const Column& column) {
  std::vector<Range> ranges(chunkCount(settings, column.length));
  forChunks(settings, column.length,
            [&](Rows chunk, size_t number) { ranges[number] = scanChunk(settings, form, column, chunk); });
  Range range;
  for (const Range& part : ranges) range.add(part);
  Digit digit;
  digit.form = form;
  digit.hasMissing = range.missing;
  digit.hasValues = range.min <= range.max;
  if (!digit.hasValues) return digit;
  const uint64_t varying = range.anyOnes & range.anyZeros;
  digit.min = range.min;
  digit.shift = varying == 0 ? 0 : trailingZeros(varying);
  digit.span = (range.max - range.min) >> digit.shift;
  return digit;
}

// Adds a digit whose highest value is `limit` to the last word if it fits, or else starts a word.
void place(KeyLayout& layout, Digit digit, uint64_t limit) {
  const bool fits = !layout.wordLimits.empty() && limit < UINT64_MAX &&
                    layout.wordLimits.back() <= (UINT64_MAX - limit) / (limit + 1);
  if (fits) {
    digit.radix = limit + 1;
    digit.narrowSoFar = (digit.radix | layout.wordLimits.back()) <= UINT32_MAX;
    layout.wordLimits.back() = layout.wordLimits.back() * digit.radix + limit;
  } else {
    layout.wordLimits.push_back(limit);
  }
  digit.word = layout.wordLimits.size() - 1;
  layout.digits.push_back(digit);
}

void placeColumn(KeyLayout& layout, Digit digit) {
  if (digit.hasMissing && digit.span == UINT64_MAX) {
    Digit flag = digit;
    flag.onlyFlag = true;
    flag.ofMissing = 1;
    place(layout, flag, 1);
  } else if (digit.hasMissing) {
    digit.ofMissing = digit.span + 1;
  }
  place(layout, digit, std::max(digit.span, digit.ofMissing));
}

}  // namespace

size_t shortTextBytes(const Settings& settings, const Column& column) {
  constexpr auto kLong = static_cast<uint32_t>(kShortText + 1);
  if (column.type.storage != Storage::String && column.type.storage != Storage::Binary) return kLong;
  std::atomic<uint32_t> lengths{0};  // one bit for each length seen
  const auto* offsets = reinterpret_cast<const uint32_t*>(column.offsets);
  forChunks(settings, column.length, [&](Rows rows, size_t) {
    if (lengths >> kLong != 0) return;
    uint32_t longest = 0;
    dispatch(settings.simd, [&longest, rows, offsets](auto) {
      uint32_t most = 0;
      for (size_t i = rows.begin; i < rows.end(); i++) most = std::max(most, offsets[i + 1] - offsets[i]);
      longest = most;
    });
    lengths |= 1U << std::min(longest, kLong);
  });
  return bitWidth(lengths | 1U) - 1;
}

KeyLayout KeyLayout::plan(const Settings& settings, const Columns& build, bool missingMatches,
                          const std::vector<bool>& descending) {
  KeyLayout layout;
  layout.columnCount = build.size();
  const bool inlineText = settings.strategy != Strategy::Bytes || !descending.empty();
  for (size_t c = 0; c < build.size(); c++) {
    const Column& column = build[c];
    const WordForm form{column.type, column.type.isWord() ? 0 : shortTextBytes(settings, column)};
    if (!column.type.isWord() && (form.textBytes > kShortText || !inlineText)) {
      layout.bytes.push_back({c, column.type, missingMatches && countMissing(settings, column) > 0});
      continue;
    }
    Digit digit = measure(settings, form, column);
    digit.column = c;
    digit.hasMissing = digit.hasMissing && missingMatches;
    digit.descending = !descending.empty() && descending[c];
    placeColumn(layout, digit);
  }
  return layout;
}

}  // namespace hashframe
