// Decodes runs of pages, each of one column chunk, side by side.
#pragma once

#include <optional>
#include <string>

#include "formats/parquet/read/page.h"

namespace hashframe::parquet {

struct Run {
  Leaf leaf;
  // Text comes out as int32 codes if its pages are coded, which they must then all be.
  std::vector<Page> pages;
  std::optional<Column> dictionary;
  bool keepsLevels = false;
  Span into = Span::empty();  // if given, the caller's room for values of one width or for codes
};

// One row for each entry, which is missing unless its definition level is the highest.
struct DecodedRun {
  NewColumn column;
  size_t count = 0;
  Block definitions;
  Block repetitions;
  bool timesFit = true;  // see convertValues
  std::string problem;   // if there is one, the rest is of no use
};

std::vector<DecodedRun> decodeRuns(const Context& context, const std::vector<Run>& runs);

}  // namespace hashframe::parquet
