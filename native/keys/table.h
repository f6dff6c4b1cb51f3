// The one primitive: a row of keys becomes its leader, the first build row with an equal key.
#pragma once

#include <functional>

#include "keys/store.h"

namespace hashframe {

// Receives the leaders of one batch of probe rows, -1 where there is none. Called on several threads at once.
using LeaderSink = std::function<void(Rows, const int32_t*)>;

inline LeaderSink storeInto(int32_t* all) {
  return [all](Rows rows, const int32_t* leaders) { std::copy_n(leaders, rows.count, all + rows.begin); };
}

// Direct, Hash or Bytes: the kind of store that suits these keys.
Strategy chooseStore(const Settings& settings, const KeyLayout& layout, size_t buildRows, size_t probeRows);

// Owns all that it needs, so it may outlive the columns it was built from.
class KeyTable {
 public:
  // The build columns have no dictionaries: see AlignedKeys. `probeRows` is only a hint.
  KeyTable(const Settings& settings, KeyLayout layout, const Columns& build, size_t probeRows, BuildOutput output = {});

  // The probe columns may be of any dtypes.
  void find(const Settings& settings, const Columns& probe, const LeaderSink& sink) const;
  // One key, as a value for each column.
  int32_t findOne(const Settings& settings, const Value* key, size_t count) const;

  bool isUnique() const { return repeats_ == 0; }
  Strategy strategy() const { return strategy_; }
  size_t bytes() const { return store_->bytes(); }

 private:
  KeyBatch read(KeyReader& reader, Rows rows) const {
    return strategy_ == Strategy::Bytes ? reader.readSpans(rows) : reader.readWords(rows);
  }
  void findBatch(const Settings& settings, KeyReader& reader, Rows rows, int32_t* leaders) const;
  void findByDictionary(const Settings& settings, const Column& probe, const LeaderSink& sink) const;

  KeyLayout layout_;
  Strategy strategy_;
  std::unique_ptr<KeyStore> store_;
  size_t repeats_ = 0;
};

Columns withoutDictionaries(Columns columns);

// Builds a table of the columns' own rows, taking categories by their codes.
KeyTable buildTable(const Settings& settings, const Columns& columns, bool missingMatches, BuildOutput output = {});

// Two sides made ready for a table. A build category is keyed by its codes, so its probe column is recoded to match.
struct AlignedKeys {
  Columns build;
  Columns probe;
  std::vector<Buffer<int32_t>> recoded;

  AlignedKeys(const Settings& settings, Columns buildColumns, Columns probeColumns);
};

}  // namespace hashframe
