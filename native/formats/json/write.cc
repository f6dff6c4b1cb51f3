#include "formats/json/json.h"
#include "formats/row_text.h"
#include "platform/error.h"

namespace hashframe {
namespace {

uint8_t* escapeUnit(uint8_t* to, unsigned unit) {
  to = append(to, Span::of("\\u"));
  for (int shift = 12; shift >= 0; shift -= 4) *to++ = static_cast<uint8_t>("0123456789abcdef"[(unit >> shift) & 15]);
  return to;
}

uint8_t* quote(uint8_t* to, Span text) {
  *to++ = '"';
  for (size_t i = 0; i < text.size; i++) {
    const uint8_t c = text.data[i];
    if (c == 0xED && i + 2 < text.size && text.data[i + 1] >= 0xA0) {  // A lone surrogate, which UTF-8 cannot carry.
      to = escapeUnit(to, 0xD000U | ((text.data[i + 1] & 63U) << 6) | (text.data[i + 2] & 63U));
      i += 2;
    } else if (c >= 0x20 && c != '"' && c != '\\') {
      *to++ = c;
    } else if (const size_t at = std::string_view("\"\\\b\f\n\r\t").find(static_cast<char>(c));
               at != std::string_view::npos) {
      *to++ = '\\';
      *to++ = static_cast<uint8_t>("\"\\bfnrt"[at]);
    } else {
      to = escapeUnit(to, c);
    }
  }
  *to++ = '"';
  return to;
}

class JsonCells final : public CellFormat {
 public:
  JsonCells(const Settings& settings, const Column& column, bool raw)
      : CellFormat(settings, column, Span::of("null")), type_(column.valueType()), raw_(raw) {}

  void read(Rows rows, Span* cells) override {
    const uint8_t* missing = print(rows, cells);
    if (raw_ || type_.isInteger() || type_.storage == Storage::Bool || type_.storage == Storage::Timedelta) return;
    // JSON has no infinity, and most readers would round a decimal, so both are strings.
    const auto isString = [&](size_t i) {
      return (missing == nullptr || missing[i] == 0) && (!type_.isFloat() || cells[i].text().back() == 'y');
    };
    rewrite(cells, rows.count, 6, isString, quote);
  }

 private:
  Type type_;
  bool raw_;
};

}  // namespace

std::vector<Block> writeJson(const Context& context, const Columns& columns, const std::vector<bool>& raw,
                             std::vector<std::string> joints) {
  require(raw.size() == columns.size() && joints.size() == columns.size() + 1, "each column needs a flag and a joint");
  const auto makeFormat = [&](size_t c) { return std::make_unique<JsonCells>(context.settings, columns[c], raw[c]); };
  return writeRows(context, columns[0].length, {std::move(joints), makeFormat});
}

}  // namespace hashframe
