// Rows on their way to a hash: how they are shared out, and their other form beside the encoding.
#pragma once

#include <string>

#include "column/print.h"
#include "column/row_encoder.h"

namespace hashframe {

// With shorter chunks for longer rows, so that a batch of few of them still reaches every thread.
Settings chunkedByBytes(Settings settings, const Columns& columns);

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
