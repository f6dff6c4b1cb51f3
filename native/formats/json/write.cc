#include "column/made_text.h"
#include "formats/json/json.h"
#include "formats/row_text.h"
#include "platform/error.h"
#include "spelling/json_strings.h"

namespace hashframe {
namespace {

// Cells mostly lie end to end, so whole runs of them are cleared at once.
bool allPlain(const Span* cells, size_t count) {
  Span run = Span::empty();
  for (size_t i = 0; i < count; i++) {
    if (cells[i].data == run.data + run.size) {
      run.size += cells[i].size;
    } else if (!isPlainJson(std::exchange(run, cells[i]))) {
      return false;
    }
  }
  return isPlainJson(run);
}

uint8_t* enclose(uint8_t* to, Span text) {
  *to = '"';
  to = append(to + 1, text);
  *to = '"';
  return to + 1;
}

bool isWide(Span integer) {
  const std::string_view digits = integer.text().substr(integer.data[0] == '-' ? 1 : 0);
  return digits.size() > 16 || (digits.size() == 16 && digits > "9007199254740991");
}

class JsonCells final : public CellFormat {
 public:
  enum class Mode : uint8_t { Usual, Raw, QuoteWide };

  JsonCells(const Settings& settings, const Column& column, Mode mode)
      : CellFormat(settings, column, Span::of("null")), type_(column.valueType()), mode_(mode) {}

  void read(Rows rows, Span* cells) override {
    const uint8_t* missing = print(rows, cells);
    const auto isPresent = [missing](size_t i) { return missing == nullptr || missing[i] == 0; };
    const auto plainly = [](uint8_t* to, Span text) { return enclose(to, text); };
    if (mode_ == Mode::Raw || type_.storage == Storage::Bool) return;
    // JSON has no infinity, and most readers would round a decimal, so both are strings.
    if (type_.isInteger() || type_.storage == Storage::Timedelta) {
      if (mode_ == Mode::QuoteWide)
        rewrite(
            cells, rows.count, 1, [&](size_t i) { return isWide(cells[i]); }, plainly);
    } else if (type_.isFloat()) {
      rewrite(
          cells, rows.count, 1, [&](size_t i) { return cells[i].text().back() == 'y'; }, plainly);
    } else if (!type_.hasOffsets() || allPlain(cells, rows.count)) {
      rewrite(cells, rows.count, 1, isPresent, plainly);
    } else {
      rewrite(cells, rows.count, 6, isPresent, quoteJson);
    }
  }

 private:
  Type type_;
  Mode mode_;
};

}  // namespace

std::vector<Block> writeJson(const Context& context, const Columns& columns, const std::vector<bool>& raw,
                             std::vector<std::string> joints) {
  require(raw.size() == columns.size() && joints.size() == columns.size() + 1, "each column needs a flag and a joint");
  const auto makeFormat = [&](size_t c) {
    return std::make_unique<JsonCells>(context.settings, columns[c],
                                       raw[c] ? JsonCells::Mode::Raw : JsonCells::Mode::Usual);
  };
  return writeRows(context, columns[0].length, {std::move(joints), makeFormat});
}

NewColumn printJsonCells(const Context& context, const Column& column, bool quoteWide) {
  require(!column.coded, "that needs a column without a dictionary", Fault::Type);
  return makeText(context, column.length, [&](Rows chunk, TextChunk& out) {
    JsonCells format(context.settings, column, quoteWide ? JsonCells::Mode::QuoteWide : JsonCells::Mode::Usual);
    forBatches(chunk, [&](Rows rows) {
      Span cells[kBatch];
      format.read(rows, cells);
      for (size_t i = 0; i < rows.count; i++) {
        out.bytes.add(cells[i]);
        out.end(cells[i].data != format.nullText().data);
      }
    });
  });
}

}  // namespace hashframe
