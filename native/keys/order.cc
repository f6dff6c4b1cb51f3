#include "keys/order.h"

#include <atomic>

#include "column/compare.h"
#include "column/read.h"
#include "keys/ordered.h"
#include "platform/error.h"

namespace hashframe {
namespace {

// Where `signs` is still zero, sets the sign of each row's step from the row before. `rows` includes that one.
void compareNeighbours(const Column& column, Rows rows, int8_t* signs) {
  const Type& type = column.valueType();
  const auto each = [&](auto order) {
    for (size_t i = 1; i < rows.count; i++) signs[i] = signs[i] != 0 ? signs[i] : static_cast<int8_t>(order(i));
  };
  const auto signOf = [](int order) { return static_cast<int>(order > 0) - static_cast<int>(order < 0); };
  if (type.isWord()) {
    uint64_t words[kBatch];
    uint8_t foreign[kBatch];
    readOrdered(SimdLevel::Scalar, {type}, column, rows, words, foreign);
    return each([&](size_t i) {
      return static_cast<int>(words[i] > words[i - 1]) - static_cast<int>(words[i] < words[i - 1]);
    });
  }
  Span spans[kBatch];
  readSpans(column, rows, spans);
  if (type.storage == Storage::String || type.storage == Storage::Binary) {
    return each([&](size_t i) { return signOf(compare(spans[i], spans[i - 1])); });
  }
  each([&](size_t i) { return signOf(compare(valueOfSpan(type, spans[i]), valueOfSpan(type, spans[i - 1]))); });
}

void noteFirst(int64_t& first, size_t row) {
  if (first < 0 || static_cast<int64_t>(row) < first) first = static_cast<int64_t>(row);
}

bool isBroken(const Monotony& found) { return found.notIncreasing >= 0 && found.notDecreasing >= 0; }

void checkBatch(const Columns& keys, Rows rows, Monotony& found) {
  int8_t signs[kBatch] = {};
  for (const Column& column : keys) {
    compareNeighbours(column, rows, signs);
    uint8_t missing[kBatch];
    if (!readMissing(column, rows, missing)) continue;
    const size_t row = rows.begin + static_cast<size_t>(std::find(missing, missing + rows.count, 1) - missing);
    noteFirst(found.notIncreasing, row);
    noteFirst(found.notDecreasing, row);
  }
  const auto locate = [&](int sign) {
    return static_cast<const int8_t*>(std::memchr(signs + 1, sign, rows.count - 1));
  };
  if (const int8_t* at = locate(-1)) noteFirst(found.notIncreasing, rows.begin + static_cast<size_t>(at - signs));
  if (const int8_t* at = locate(1)) noteFirst(found.notDecreasing, rows.begin + static_cast<size_t>(at - signs));
  found.anyTie = found.anyTie || locate(0) != nullptr;
}

bool cellsDiffer(const Column& left, size_t a, const Column& right, size_t b) {
  if (left.mayHaveMissing() || right.mayHaveMissing() || !sameDomain(left.type, right.type)) {
    return compare(readValue(left, a), readValue(right, b)) != 0;
  }
  return left.type.isWord() ? storedWord(left, a) != storedWord(right, b) : !(left.span(a) == right.span(b));
}

}  // namespace

Monotony checkOrder(const Settings& settings, const Columns& keys) {
  const size_t length = keys[0].length;
  std::vector<Monotony> parts(chunkCount(settings, length));
  std::atomic<size_t> brokenAt{SIZE_MAX};
  forChunks(settings, length, [&](Rows chunk, size_t number) {
    // Batches overlap by a row, so that every pair of neighbours meets in one.
    for (size_t at = chunk.begin; at < chunk.end() && number < brokenAt; at += kBatch - 1) {
      checkBatch(keys, {at, std::min({kBatch, chunk.end() + 1 - at, length - at})}, parts[number]);
      if (isBroken(parts[number])) brokenAt = number;
    }
  });
  Monotony found;
  for (const Monotony& part : parts) {
    if (part.notIncreasing >= 0) noteFirst(found.notIncreasing, static_cast<size_t>(part.notIncreasing));
    if (part.notDecreasing >= 0) noteFirst(found.notDecreasing, static_cast<size_t>(part.notDecreasing));
    found.anyTie = found.anyTie || part.anyTie;
  }
  return found;
}

Block flagDifferent(const Context& context, const Columns& left, Positions leftRows, const Columns& right,
                    Positions rightRows) {
  require(left.size() == right.size() && leftRows.count == rightRows.count,
          "both sides need the same number of columns and rows");
  const Block result = context.allocate(Element::Uint8, leftRows.count);
  auto* flags = result.as<uint8_t>();
  forChunks(context.settings, leftRows.count, [&](Rows rows, size_t) {
    for (size_t c = 0; c < left.size(); c++) {
      for (size_t i = rows.begin; i < rows.end(); i++) {
        const auto a = static_cast<uint32_t>(leftRows.data[i]);
        const auto b = static_cast<uint32_t>(rightRows.data[i]);
        require(a < left[c].length && b < right[c].length, "a position is out of range");
        if (flags[i] == 0) flags[i] = static_cast<uint8_t>(cellsDiffer(left[c], a, right[c], b));
      }
    }
  });
  return result;
}

}  // namespace hashframe
