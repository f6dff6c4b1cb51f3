#include "column/made_text.h"
#include "column/tree.h"
#include "formats/json/cells.h"
#include "spelling/base64.h"
#include "spelling/json_strings.h"

namespace hashframe {
namespace {

// A number that lies just between two texts is judged a little differently within a cell. It keeps its kind here.
void addNumber(ByteRun& to, Span text, JsonKind kind) {
  const std::optional<double> real = text.size > 15 ? parseDouble(text.text()) : std::nullopt;
  if (!real || keepsDigits(text.text(), *real, Ties::Up) == (kind == JsonKind::Float)) return to.add(text);
  if (kind == JsonKind::Inexact) return appendQuoted(to, text);
  to.endAt(printJsDouble(reinterpret_cast<char*>(to.room(kMaxNumberText)), *real, 0x1p53));
}

}  // namespace

NewColumn jsonOfKinds(const Context& context, const Column& text, Span kinds) {
  requirePlainText(text);
  require(kinds.size == text.length, "each row needs a kind");
  return makeText(context, text.length, [&](Rows rows, TextChunk& out) {
    for (size_t row = rows.begin; row < rows.end(); row++) {
      const auto kind = static_cast<JsonKind>(kinds.data[row]);
      const bool present = text.isValid(row);
      if (present && kind == JsonKind::String) {
        appendQuoted(out.bytes, text.span(row));
      } else if (present && (kind == JsonKind::Float || kind == JsonKind::Inexact)) {
        addNumber(out.bytes, text.span(row), kind);
      } else if (present) {
        out.bytes.add(text.span(row));
      }
      out.end(present);
    }
  });
}

NewColumn decodeBase64(const Context& context, const Column& text) {
  requirePlainText(text);
  return makeText(context, text.length, [&](Rows rows, TextChunk& out) {
    for (size_t row = rows.begin; row < rows.end(); row++)
      out.end(text.isValid(row) && addFromBase64(out.bytes, text.span(row)));
  });
}

NewColumn joinJsonFields(const Context& context, size_t rows, const std::vector<Span>& names, const Columns& values,
                         Span after) {
  require(names.size() == values.size(), "each field needs a name");
  for (const Column& column : values) {
    requirePlainText(column);
    require(column.length == rows, "each field needs a cell for each row");
  }
  return makeText(context, rows, [&](Rows some, TextChunk& out) {
    for (size_t row = some.begin; row < some.end(); row++) {
      char before = '{';
      for (size_t c = 0; c < values.size(); c++) {
        if (!values[c].isValid(row)) continue;
        out.bytes.add(std::exchange(before, ','));
        out.bytes.add(names[c]);
        out.bytes.add(values[c].span(row));
      }
      out.bytes.add(Span::of(before == '{' ? "{}" : "}"));
      out.bytes.add(after);
      out.end(true);
    }
  });
}

NewColumn joinJsonItems(const Context& context, Positions offsets, const Column& items) {
  requirePlainText(items);
  require(offsets.count > 0, "offsets have at least one entry");
  return makeText(context, offsets.count - 1, [&](Rows rows, TextChunk& out) {
    for (size_t row = rows.begin; row < rows.end(); row++) {
      const Rows own = itemsAt(offsets.data, row, items.length);
      out.bytes.add('[');
      for (size_t i = own.begin; i < own.end(); i++) {
        if (i > own.begin) out.bytes.add(',');
        out.bytes.add(items.isValid(i) ? items.span(i) : Span::of("null"));
      }
      out.bytes.add(']');
      out.end(true);
    }
  });
}

}  // namespace hashframe
