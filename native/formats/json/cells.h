// Columns of JSON text, taken apart and put together one level at a time. typings/json.d.ts tells what each gives.
#pragma once

#include "column/column.h"
#include "column/positions.h"
#include "platform/error.h"
#include "spelling/json_tokens.h"

namespace hashframe {

inline void requirePlainText(const Column& column) {
  require(column.type.hasOffsets() && !column.coded, "that needs a column of text without a dictionary", Fault::Type);
}

struct JsonScalars {
  NewColumn text;
  uint32_t seen = 0;
  int64_t wholeDigits = 0;
  int64_t decimals = 0;
};

JsonScalars jsonScalars(const Context& context, const Column& cells, uint32_t wanted);

struct JsonMembers {
  Block validity;
  Block offsets;
  Block parents;
  NewColumn names;
  NewColumn values;
};

JsonMembers splitJson(const Context& context, const Column& cells, bool objects);

// From the scanner's text and kinds.
NewColumn jsonOfKinds(const Context& context, const Column& text, Span kinds);

NewColumn joinJsonFields(const Context& context, size_t rows, const std::vector<Span>& names, const Columns& values,
                         Span after);
// Missing where the text is not base64.
NewColumn decodeBase64(const Context& context, const Column& text);

NewColumn joinJsonItems(const Context& context, Positions offsets, const Column& items);

}  // namespace hashframe
