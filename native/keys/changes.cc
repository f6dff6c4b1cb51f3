#include "keys/changes.h"

#include <cstring>

#include "column/compare.h"
#include "column/read.h"
#include "keys/ordered.h"
#include "platform/error.h"
#include "platform/threads.h"

namespace hashframe {
namespace {

// For columns of one domain. What a missing row gets is arbitrary.
void compareStored(const Column& left, const Column& right, Rows rows, uint8_t* differs) {
  if (!left.valueType().isWord()) {
    Span a[kBatch];
    Span b[kBatch];
    readSpans(left, rows, a);
    readSpans(right, rows, b);
    for (size_t i = 0; i < rows.count; i++) differs[i] = static_cast<uint8_t>(!(a[i] == b[i]));
    return;
  }
  uint64_t a[kBatch];
  uint64_t b[kBatch];
  readWords(left, rows, a);
  readWords(right, rows, b);
  if (left.valueType().isFloat()) {
    for (size_t i = 0; i < rows.count; i++)
      differs[i] = static_cast<uint8_t>(bitCast<double>(a[i]) != bitCast<double>(b[i]));
    return;
  }
  for (size_t i = 0; i < rows.count; i++) differs[i] = static_cast<uint8_t>(a[i] != b[i]);
}

void flagBatch(const Column& left, const Column& right, Rows rows, uint8_t* flags) {
  uint8_t differs[kBatch];
  compareStored(left, right, rows, differs);
  uint8_t a[kBatch];
  uint8_t b[kBatch];
  if (!readMissing(left, rows, a)) std::memset(a, 0, rows.count);
  if (!readMissing(right, rows, b)) std::memset(b, 0, rows.count);
  for (size_t i = 0; i < rows.count; i++)
    flags[i] |= static_cast<uint8_t>((a[i] ^ b[i]) | (differs[i] & ~(a[i] | b[i])));
}

}  // namespace

void flagChanged(const Settings& settings, const Column& left, const Column& right, uint8_t* flags) {
  require(left.length == right.length, "both sides need the same number of rows");
  const bool alike = sameDomain(left.valueType(), right.valueType());
  forChunks(settings, left.length, [&](Rows chunk, size_t) {
    if (alike) return forBatches(chunk, [&](Rows rows) { flagBatch(left, right, rows, flags + rows.begin); });
    for (size_t row = chunk.begin; row < chunk.end(); row++)
      flags[row] |= static_cast<uint8_t>(compare(readValue(left, row), readValue(right, row)) != 0);
  });
}

}  // namespace hashframe
