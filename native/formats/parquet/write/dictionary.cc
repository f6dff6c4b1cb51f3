#include "formats/parquet/write/dictionary.h"

#include "formats/parquet/write/entries.h"

namespace hashframe::parquet_write {
namespace {

constexpr size_t kTrialValues = 4096;
constexpr size_t kMostEntries = 1 << 17;
// Every row group repeats them, so a larger set of categories keeps only those that it uses.
constexpr size_t kMostKeptBytes = 1 << 20;

bool sameEntries(const Column* a, const Column* b) {
  return a != nullptr && a->values == b->values && a->offsets == b->offsets && a->length == b->length;
}

template <class Value>
class Coder {
 public:
  Entries<Value> entries;

  Coder(const Values& values, uint32_t* codes, size_t most) : values_(values), codes_(codes), most_(most) {}

  // False once there are too many entries.
  bool code(Rows range) {
    values_.forPieces(range, [&](const Piece& piece, Rows own, size_t) {
      const bool byEntry = follow(piece);
      forBatches(own, [&](Rows batch) {
        if (entries.values.size() > most_) return;
        uint32_t* to = codes_ + piece.first + batch.begin;
        if (byEntry) return translate(piece, batch, to);
        Value read[kBatch];
        values_.read({piece.first + batch.begin, batch.count}, read);
        for (size_t i = 0; i < batch.count; i++) to[i] = entries.add(read[i]);
      });
    });
    return entries.values.size() <= most_;
  }

  // Whether values that were nearly all new in the trial come again later, as in a cycle or a large set.
  bool recursIn(Rows rest) {
    std::vector<bool> met(entries.values.size());
    for (uint64_t probe = 1; probe <= 512; probe++) {
      Value value{};
      values_.read({rest.begin + (probe * 0x9E3779B97F4A7C15 >> 32) % rest.count, 1}, &value);
      const uint32_t entry = entries.find(value);
      if (entry != kNoEntry) met[entry] = true;
    }
    return std::count(met.begin(), met.end(), true) >= 8;
  }

 private:
  // Whether to look up each entry of the piece's own dictionary once, rather than each value.
  bool follow(const Piece& piece) {
    const Column* given = piece.column.dictionary;
    if (given == nullptr) return false;
    if (sameEntries(followed_, given)) return true;
    if (given->length > 16 * piece.rows.count) return false;
    followed_ = given;
    translations_.assign(given->length + 1, kNoEntry);
    return true;
  }

  void translate([[maybe_unused]] const Piece& piece, [[maybe_unused]] Rows batch, [[maybe_unused]] uint32_t* to) {
    if constexpr (std::is_same_v<Value, Span>) {
      uint64_t given[kBatch];
      piece.readStored(batch, given);
      uint32_t* translations = translations_.data();
      const size_t size = followed_->length;
      for (size_t i = 0; i < batch.count; i++) {
        const size_t code = std::min<uint64_t>(given[i], size);
        if (translations[code] == kNoEntry)
          translations[code] = entries.add(code < size ? followed_->span(code) : Span::empty());
        to[i] = translations[code];
      }
    }
  }

  const Values& values_;
  uint32_t* codes_;
  size_t most_;
  const Column* followed_ = nullptr;
  std::vector<uint32_t> translations_;
};

template <class Value>
bool tryCoding(const Values& values, size_t most, uint32_t* codes, std::vector<Value>& entries) {
  Coder<Value> coder(values, codes, std::min(most, kMostEntries));
  const size_t trial = std::min(values.count(), kTrialValues);
  const Rows rest{trial, values.count() - trial};
  if (!coder.code({0, trial})) return false;
  if (rest.count > 0 && 4 * coder.entries.values.size() > 3 * trial && !coder.recursIn(rest)) return false;
  if (!coder.code(rest)) return false;
  entries = std::move(coder.entries.values);
  return true;
}

// pandas takes a column's categories, and their order, from the dictionary page.
void codeCategories(const Values& values, Dictionary& dictionary) {
  Coder<Span> coder(values, dictionary.codes.get(), kMaxRows);
  const Column* given = values.pieces()[0].column.dictionary;
  const size_t count = given == nullptr || given->length > kMostEntries ? 0 : given->length;
  size_t bytes = 0;
  for (size_t i = 0; i < count; i++) bytes += given->span(i).size;
  for (size_t i = 0; i < count && bytes <= kMostKeptBytes; i++) coder.entries.add(given->span(i));
  coder.code({0, values.count()});
  dictionary.spans = std::move(coder.entries.values);
  dictionary.allUsed = false;
}

}  // namespace

uint64_t Dictionary::plainBytes(const Leaf& leaf) const {
  if (leaf.form != Form::Bytes) return uint64_t{leaf.width()} * size();
  uint64_t total = 0;
  for (const Span& entry : spans) total += 4 + entry.size;
  return total;
}

std::optional<Dictionary> chooseDictionary(const Leaf& leaf, const Values& values) {
  const size_t count = values.count();
  if (count == 0 || leaf.form == Form::Bool) return std::nullopt;
  Dictionary dictionary;
  dictionary.codes.reset(new uint32_t[count]);
  if (leaf.keepsEntries && !leaf.hasWords()) {
    codeCategories(values, dictionary);
    return dictionary;
  }
  // An entry and its code must cost less than the value, so the narrower that is, the more often it has to come.
  const size_t most = leaf.hasWords() ? count / (leaf.width() == 8 ? 2 : 4) : count / 4 * 3;
  const bool pays = leaf.hasWords() ? tryCoding(values, most, dictionary.codes.get(), dictionary.words)
                                    : tryCoding(values, most, dictionary.codes.get(), dictionary.spans);
  if (!pays) return std::nullopt;
  return dictionary;
}

}  // namespace hashframe::parquet_write
