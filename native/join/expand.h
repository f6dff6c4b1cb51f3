// Turns the ids that two sides share into pairs of rows.
#pragma once

#include "platform/memory.h"
#include "platform/threads.h"

namespace hashframe {

// The rows of each id, in order. Id -1 has none.
class Partners {
 public:
  Partners(const Settings& settings, const Buffer<int32_t>& ids, size_t idCount);

  // Where the id's rows start and end.
  const uint32_t* bounds(int32_t id) const { return starts_.data() + 1 + id; }
  const int32_t* rows() const { return rows_.data(); }
  size_t bytes() const { return starts_.bytes() + rows_.bytes(); }

 private:
  Buffer<uint32_t> starts_;
  Buffer<int32_t> rows_;
};

class Expansion {
 public:
  // Without partners, each id is itself the one right row.
  Expansion(const Partners* partners, const int32_t* leftIds, bool keepUnmatched)
      : partners_(partners), left_(leftIds), keep_(keepUnmatched) {}

  uint64_t count(Rows rows) const;
  // Writes exactly count(chunk) pairs.
  void fill(Rows chunk, int32_t* left, int32_t* right) const;

 private:
  size_t fillSingle(Rows rows, int32_t* left, int32_t* right) const;
  size_t fillMany(Rows rows, int32_t* left, int32_t* right) const;

  const Partners* partners_;
  const int32_t* left_;
  bool keep_;
};

}  // namespace hashframe
