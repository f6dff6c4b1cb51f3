// The two forms of a row that get hashed.
#pragma once

#include <string>

#include "hash/cells.h"
#include "text/print.h"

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

struct TextFormat {
  std::string separator;
  std::string nullText;
  Style style = Style::Plain;
};

// The cells' text, joined.
class RowJoiner final : public RowWriter {
 public:
  RowJoiner(const Settings& settings, const Columns& columns, const TextFormat& format);
  const RowBuffer& write(Rows rows) override;

 private:
  Span separator_;
  std::vector<CellPrinter> printers_;
  Buffer<Span> spans_;
  RowBuffer buffer_;
};

}  // namespace hashframe
