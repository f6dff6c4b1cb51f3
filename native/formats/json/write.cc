#include "column/json_sink.h"
#include "formats/json/json.h"
#include "formats/row_text.h"
#include "platform/error.h"

namespace hashframe {
namespace {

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
    rewrite(cells, rows.count, 6, isString, quoteJson);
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
