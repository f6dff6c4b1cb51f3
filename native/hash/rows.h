// The other form of a row that gets hashed, beside its encoding.
#pragma once

#include <string>

#include "column/print.h"
#include "column/row_encoder.h"

namespace hashframe {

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
