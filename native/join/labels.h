// The lookups of an index.
#pragma once

#include <optional>

#include "join/expand.h"
#include "join/join.h"
#include "keys/table.h"

namespace hashframe {

// What a lookup of one label gives besides a row.
constexpr int32_t kAbsent = -1;
constexpr int32_t kRepeated = -2;

// A join's build side, kept: the table, and each label's rows if any label repeats.
class LabelTable {
 public:
  LabelTable(const Settings& settings, const Columns& labels, bool missingMatches);

  const KeyTable& keys() const { return keys_; }
  size_t bytes() const { return keys_.bytes() + (partners_ ? partners_->bytes() : 0); }

  int32_t findOne(const Settings& settings, const Value* label, size_t count) const;
  // A left join of the probe to the labels.
  Joined findAll(const Context& context, const Columns& probe, size_t maxRows) const;

 private:
  KeyTable keys_;
  std::optional<Partners> partners_;
};

// The same left join, from each probe row's run of sorted rows.
Joined expandRuns(const Context& context, Positions from, Positions to);

// Flags the rows whose every code is allowed. Each column's flags have one more, for missing.
Block flagCodes(const Context& context, const Columns& codes, const std::vector<Span>& allowed);

}  // namespace hashframe
