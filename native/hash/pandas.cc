// Reproduces pandas.util.hash_pandas_object of pandas 2.2.
#include "column/read.h"
#include "hash/hash.h"
#include "platform/error.h"

namespace hashframe {
namespace {

constexpr uint64_t kHashOfNa = (uint64_t{1} << 61) - 1;  // hash(pd.NA), for nullable integers and booleans
constexpr uint64_t kMissingCategory = UINT64_MAX;        // pandas hashes text as a category

// The finaliser of SplitMix64.
uint64_t mix(uint64_t x) {
  x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
  x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
  return x ^ (x >> 31);
}

class SipHash24 {
 public:
  explicit SipHash24(Span key)
      : a_(load<uint64_t>(key.data) ^ 0x736F6D6570736575),
        b_(load<uint64_t>(key.data + 8) ^ 0x646F72616E646F6D),
        c_(load<uint64_t>(key.data) ^ 0x6C7967656E657261),
        d_(load<uint64_t>(key.data + 8) ^ 0x7465646279746573) {}

  uint64_t operator()(Span text) const {
    SipHash24 state = *this;
    const size_t whole = text.size / 8 * 8;
    for (size_t at = 0; at < whole; at += 8) state.absorb(load<uint64_t>(text.data + at));
    state.absorb(tail(text) | (uint64_t{text.size} << 56));
    state.c_ ^= 0xFF;
    for (int i = 0; i < 4; i++) state.round();
    return state.a_ ^ state.b_ ^ state.c_ ^ state.d_;
  }

 private:
  static uint64_t tail(Span text) {
    const size_t rest = text.size % 8;
    if (text.size >= 8) return (load<uint64_t>(text.data + text.size - 8) >> 1) >> (63 - 8 * rest);
    uint64_t word = 0;
    for (size_t i = 0; i < rest; i++) word |= uint64_t{text.data[i]} << (8 * i);
    return word;
  }

  void round() {
    a_ += b_;
    c_ += d_;
    b_ = rotateLeft(b_, 13) ^ a_;
    d_ = rotateLeft(d_, 16) ^ c_;
    a_ = rotateLeft(a_, 32) + d_;
    c_ += b_;
    b_ = rotateLeft(b_, 17) ^ c_;
    d_ = rotateLeft(d_, 21) ^ a_;
    c_ = rotateLeft(c_, 32);
  }

  void absorb(uint64_t word) {
    d_ ^= word;
    round();
    round();
    a_ ^= word;
  }

  uint64_t a_, b_, c_, d_;
};

uint64_t hashOfMissing(const Column& column) {
  if (column.dictionary != nullptr || column.type.hasOffsets()) return kMissingCategory;
  switch (column.type.storage) {
    case Storage::Float32: return mix(0x7FC00000);
    case Storage::Float64: return mix(0x7FF8000000000000);
    case Storage::Datetime:
    case Storage::Timedelta: return mix(kSignBit);  // NaT
    default: return kHashOfNa;
  }
}

void hashPresent(const Column& column, Rows rows, const SipHash24& sip, uint64_t* hashes) {
  const Type& type = column.valueType();
  if (type.hasOffsets()) {
    Span spans[kBatch];
    readSpans(column, rows, spans);
    for (size_t i = 0; i < rows.count; i++) hashes[i] = mix(sip(spans[i]));
    return;
  }
  // pandas views a value's own bytes as an unsigned integer, so a narrow negative one is not sign-extended.
  readWords(column, rows, hashes);
  if (type.storage == Storage::Float32) {
    for (size_t i = 0; i < rows.count; i++)
      hashes[i] = bitCast<uint32_t>(static_cast<float>(bitCast<double>(hashes[i])));
  }
  const uint64_t mask = UINT64_MAX >> (64 - 8 * sizeOf(type.element()));
  for (size_t i = 0; i < rows.count; i++) hashes[i] = mix(hashes[i] & mask);
}

// A dictionary no longer than its column is hashed once, into a dictionary of hashes.
struct Source {
  Column column;
  Buffer<uint64_t> entries;

  Source(const Settings& settings, const Column& from, const SipHash24& sip) : column(from) {
    if (from.dictionary == nullptr || from.codeCount == 0 || from.codeCount > from.length) return;
    entries = Buffer<uint64_t>(settings, from.codeCount);
    forBatches({0, from.codeCount}, [&](Rows rows) { hashPresent(*from.dictionary, rows, sip, &entries[rows.begin]); });
  }

  void hash(Rows rows, const SipHash24& sip, uint64_t* hashes) const {
    if (entries.size() == 0) {
      hashPresent(column, rows, sip, hashes);
    } else {
      readWords(column.withoutDictionary(), rows, hashes);
      for (size_t i = 0; i < rows.count; i++) hashes[i] = entries[std::min<uint64_t>(hashes[i], entries.size() - 1)];
    }
    uint8_t missing[kBatch];
    if (!readMissing(column, rows, missing)) return;
    const uint64_t substitute = hashOfMissing(column);
    for (size_t i = 0; i < rows.count; i++) hashes[i] = missing[i] != 0 ? substitute : hashes[i];
  }
};

// Combines as CPython once hashed a tuple. The last `levels` sources are combined first, and then count as one.
void combineColumns(const Source* sources, size_t count, size_t levels, Rows rows, const SipHash24& sip,
                    uint64_t* out) {
  const size_t single = count - levels;
  const size_t items = single + (levels > 0 ? 1 : 0);
  std::fill_n(out, rows.count, 0x345678);
  uint64_t multiplier = 1000003;
  for (size_t c = 0; c < items; c++) {
    uint64_t hashes[kBatch];
    if (c < single) {
      sources[c].hash(rows, sip, hashes);
    } else {
      combineColumns(sources + single, levels, 0, rows, sip, hashes);
    }
    for (size_t i = 0; i < rows.count; i++) out[i] = (out[i] ^ hashes[i]) * multiplier;
    multiplier += 82520 + 2 * (items - c);
  }
  for (size_t i = 0; i < rows.count; i++) out[i] += 97531;
}

}  // namespace

Block hashPandas(const Context& context, const Columns& columns, Span key, bool combine, size_t levels) {
  require(levels <= columns.size(), "there are more levels than columns");
  require(key.size == 16, "hashKey must be 16 bytes");
  const SipHash24 sip(key);
  std::vector<Source> sources;
  for (const Column& column : columns) {
    const Storage storage = column.valueType().storage;
    require(storage != Storage::Decimal && storage != Storage::Encoded && storage != Storage::Date,
            "pandas has no hash for this dtype; cast it", Fault::Type);
    sources.emplace_back(context.settings, column, sip);
  }
  const Block result = context.allocate(Element::Uint64, columns[0].length);
  forChunks(context.settings, columns[0].length, [&](Rows chunk, size_t) {
    forBatches(chunk, [&](Rows rows) {
      uint64_t* out = result.as<uint64_t>() + rows.begin;
      if (combine) {
        combineColumns(sources.data(), sources.size(), levels > 1 ? levels : 0, rows, sip, out);
      } else {
        sources[0].hash(rows, sip, out);
      }
    });
  });
  return result;
}

}  // namespace hashframe
