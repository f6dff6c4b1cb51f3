#pragma once

#include "column/cells.h"

namespace hashframe {

class RowWriter {
 public:
  virtual ~RowWriter() = default;
  // The bytes of up to kBatch rows, which live until the next call.
  virtual const RowBuffer& write(Rows rows) = 0;
};

// The row encoding.
class RowEncoder final : public RowWriter {
 public:
  // With `names`, each an encoded string cell, a row is encoded as one object of its columns.
  RowEncoder(const Settings& settings, Columns columns, std::vector<Span> names = {});
  const RowBuffer& write(Rows rows) override;

 private:
  Columns columns_;
  std::vector<Span> names_;
  std::vector<CellEncoder> encoders_;
  RowBuffer buffer_;
};

}  // namespace hashframe
