// The partners are scattered, so each batch's old cells are fetched ahead of the comparison, into the first-level
// cache.
#include "keys/changes.h"

#include <cstring>

#include "column/compare.h"
#include "column/read.h"
#include "column/selection.h"
#include "keys/ordered.h"
#include "platform/error.h"

namespace hashframe {
namespace {

// A batch of rows of the old side. Any that has no partner stands in for the last row.
struct Partners {
  size_t rows[kBatch + kPrefetchAhead];
  size_t count;

  Partners(const int32_t* at, size_t size, size_t ahead, size_t length) : count(size) {
    for (size_t i = 0; i < ahead; i++) rows[i] = clampRow(at[i], length - 1);
    std::fill(rows + ahead, rows + size + kPrefetchAhead, length - 1);
  }
};

template <size_t Width>
void gatherFixed(const uint8_t* from, const Partners& partners, uint8_t* to) {
  for (size_t i = 0; i < partners.count; i++) {
    prefetch(from + Width * partners.rows[i + kPrefetchAhead]);
    std::memcpy(to + Width * i, from + Width * partners.rows[i], Width);
  }
}

void gatherBits(const uint8_t* from, const Partners& partners, uint8_t* to) {
  std::memset(to, 0, kBatch / 8);
  for (size_t i = 0; i < partners.count; i++)
    to[i / 8] |= static_cast<uint8_t>(static_cast<unsigned>(getBit(from, partners.rows[i])) << (i % 8));
}

// The partners' cells as a small column. Of plain text it has only the validity.
class Gathered {
 public:
  Gathered(const Column& from, const Partners& partners) : column_(from) {
    column_.length = partners.count;
    if (from.validity != nullptr) {
      gatherBits(from.validity, partners, validity_);
      column_.validity = validity_;
    }
    if (from.type.hasOffsets()) return;
    column_.values = values_;
    const auto* values = from.as<uint8_t>();
    switch (from.type.storage == Storage::Bool ? 0 : sizeOf(from.type.element()) * from.type.elementsFor(1)) {
      case 0: gatherBits(values, partners, values_); break;
      case 1: gatherFixed<1>(values, partners, values_); break;
      case 2: gatherFixed<2>(values, partners, values_); break;
      case 4: gatherFixed<4>(values, partners, values_); break;
      case 8: gatherFixed<8>(values, partners, values_); break;
      default: gatherFixed<16>(values, partners, values_);
    }
  }
  Gathered(const Gathered&) = delete;
  Gathered& operator=(const Gathered&) = delete;

  const Column& column() const { return column_; }

 private:
  Column column_;
  alignas(16) uint8_t values_[16 * kBatch];
  uint8_t validity_[kBatch / 8];
};

void gatherSpans(const Column& column, const Partners& partners, Span* spans) {
  const Column plain = column;  // A local copy, which the stores below cannot alias.
  for (size_t i = 0; i < partners.count; i++) {
    prefetch(plain.offsets + partners.rows[i + kPrefetchAhead]);
    spans[i] = plain.span(partners.rows[i]);
    prefetch(spans[i].data);
    prefetchPast(spans[i].data, spans[i].size - 1);
  }
}

// Spares short cells, such as codes and small numbers, a call to memcmp.
bool sameBytes(Span a, Span b) {
  const size_t size = a.size;
  if (size != b.size || size - 1 >= 7) return a == b;
  if (size < 4) {
    const auto differ = [&](size_t at) { return a.data[at] ^ b.data[at]; };
    return (differ(0) | differ(size / 2) | differ(size - 1)) == 0;
  }
  const auto differ = [&](size_t at) { return load<uint32_t>(a.data + at) ^ load<uint32_t>(b.data + at); };
  return (differ(0) | differ(size - 4)) == 0;
}

void compareWords(const Column& now, Rows rows, const Column& gathered, uint8_t* differs) {
  uint64_t a[kBatch];
  uint64_t b[kBatch];
  readWords(now, rows, a);
  readWords(gathered, {0, rows.count}, b);
  if (now.valueType().isFloat()) {
    for (size_t i = 0; i < rows.count; i++)
      differs[i] = static_cast<uint8_t>(bitCast<double>(a[i]) != bitCast<double>(b[i]));
    return;
  }
  for (size_t i = 0; i < rows.count; i++) differs[i] = static_cast<uint8_t>(a[i] != b[i]);
}

// For each code of a small dictionary, the old code that was last found to have the same text.
using SameCodes = std::vector<uint64_t>;

void readCodes(Column column, Rows rows, uint64_t* codes) {
  column.dictionary = nullptr;
  readWords(column, rows, codes);
}

void compareCodes(const Column& now, Rows rows, const Column& gathered, SameCodes& same, uint8_t* differs) {
  uint64_t a[kBatch];
  uint64_t b[kBatch];
  readCodes(now, rows, a);
  readCodes(gathered, {0, rows.count}, b);
  uint64_t* known = same.data();
  const size_t newCount = same.size();
  const size_t oldCount = gathered.dictionary->length;
  for (size_t i = 0; i < rows.count; i++) {
    differs[i] = 0;
    // A code outside its dictionary is missing, which the caller sees to.
    if (a[i] >= newCount || b[i] >= oldCount || known[a[i]] == b[i]) continue;
    differs[i] = static_cast<uint8_t>(!sameBytes(now.dictionary->span(a[i]), gathered.dictionary->span(b[i])));
    if (differs[i] == 0) known[a[i]] = b[i];
  }
}

// For columns of one domain.
void compareStored(const Column& now, Rows rows, const Column& old, const Partners& partners, SameCodes& same,
                   uint8_t* differs) {
  const Gathered gathered(old, partners);
  if (now.valueType().isWord()) {
    compareWords(now, rows, gathered.column(), differs);
  } else if (!same.empty()) {
    compareCodes(now, rows, gathered.column(), same, differs);
  } else {
    Span a[kBatch];
    Span b[kBatch];
    if (old.type.hasOffsets()) {
      gatherSpans(old, partners, b);
    } else {
      readSpans(gathered.column(), {0, rows.count}, b);
    }
    readSpans(now, rows, a);
    for (size_t i = 0; i < rows.count; i++) differs[i] = static_cast<uint8_t>(!sameBytes(a[i], b[i]));
  }
  uint8_t a[kBatch];
  uint8_t b[kBatch];
  if (!readMissing(now, rows, a)) std::memset(a, 0, rows.count);
  if (!readMissing(gathered.column(), {0, rows.count}, b)) std::memset(b, 0, rows.count);
  for (size_t i = 0; i < rows.count; i++)
    differs[i] = static_cast<uint8_t>((a[i] ^ b[i]) | (differs[i] & ~(a[i] | b[i])));
}

void listChanged(const Column& now, const Column& old, Positions all, Rows piece, std::vector<int32_t>& changed) {
  const bool alike = sameDomain(now.valueType(), old.valueType());
  const bool fewCodes = now.dictionary != nullptr && old.dictionary != nullptr && now.dictionary->length <= piece.count;
  SameCodes same(fewCodes ? now.dictionary->length : 0, UINT64_MAX);
  forBatches(piece, [&](Rows rows) {
    const int32_t* at = all.data + rows.begin;
    const Partners partners(at, rows.count, std::min(rows.count + kPrefetchAhead, all.count - rows.begin), old.length);
    uint8_t differs[kBatch];
    if (alike) compareStored(now, rows, old, partners, same, differs);
    for (size_t i = 0; !alike && i < rows.count; i++)
      differs[i] = static_cast<uint8_t>(compare(readValue(now, rows.begin + i), readValue(old, partners.rows[i])) != 0);
    if (std::memchr(differs, 1, rows.count) == nullptr) return;
    for (size_t i = 0; i < rows.count; i++) {
      if (differs[i] != 0 && static_cast<uint32_t>(at[i]) < old.length)
        changed.push_back(static_cast<int32_t>(rows.begin + i));
    }
  });
}

}  // namespace

std::vector<Block> changedRows(const Context& context, const Columns& now, const Columns& old, Positions partners) {
  require(now.size() == old.size(), "both sides need the same number of columns");
  require(now[0].length == partners.count, "there must be one partner for each row");
  const Settings& settings = context.settings;
  // One round of threads for all columns, in pieces so small that none waits long for the other.
  const size_t step = std::max<size_t>(1, settings.chunkRows / 4);
  const size_t pieces = (partners.count + step - 1) / step;
  std::vector<std::vector<int32_t>> found(now.size() * pieces);
  runTasks(threadsFor(settings, now.size() * partners.count), found.size(), [&](size_t task) {
    const size_t column = task / pieces;
    const size_t begin = task % pieces * step;
    if (old[column].length > 0)
      listChanged(now[column], old[column], partners, {begin, std::min(step, partners.count - begin)}, found[task]);
  });

  std::vector<Block> results;
  for (size_t column = 0; column < now.size(); column++) {
    const std::vector<int32_t>* own = found.data() + column * pieces;
    size_t count = 0;
    for (size_t piece = 0; piece < pieces; piece++) count += own[piece].size();
    auto* to = results.emplace_back(context.allocateToFill(Element::Int32, count)).as<int32_t>();
    for (size_t piece = 0; piece < pieces; piece++) to = std::copy(own[piece].begin(), own[piece].end(), to);
  }
  return results;
}

}  // namespace hashframe
