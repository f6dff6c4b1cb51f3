// JSON records straight to and from column buffers: one object after another, or arrays of them.
#pragma once

#include <string>

#include "column/column.h"
#include "spelling/json_tokens.h"

namespace hashframe {

// The numbers are part of the boundary: see typings/json.d.ts.
enum class JsonPlace : uint8_t { Outside, ArrayStart, AfterRecord, AfterComma };

struct JsonColumn {
  std::string name;
  NewColumn text;  // strings without their quotes and escapes; any other value as it is written
  Block kinds;
  uint32_t seen;  // a bit for each kind
};

struct JsonScan {
  std::vector<JsonColumn> columns;
  Block rowLines;
  size_t consumed = 0;  // the rest must come again, with `place`
  size_t lines = 0;
  JsonPlace place = JsonPlace::Outside;
  std::string problem;
  size_t problemLine = 0;
};

JsonScan scanJson(const Context& context, Span text, JsonPlace place, bool final, size_t maxColumns);

// `joints` stand before each cell and after the last. A raw column is text that is JSON already.
std::vector<Block> writeJson(const Context& context, const Columns& columns, const std::vector<bool>& raw,
                             std::vector<std::string> joints);

}  // namespace hashframe
