// Lets inference read numbers that are written with a decimal comma.
#include "column/build.h"
#include "formats/csv/csv.h"
#include "spelling/numbers.h"

namespace hashframe {
namespace {

// Whether the points in the whole part of a number stand between groups of three digits.
bool isGrouped(std::string_view whole) {
  if (whole.size() % 4 == 0 || whole[0] == '0') return false;
  for (size_t i = 0; i < whole.size(); i++) {
    if ((whole.size() - i) % 4 == 0 ? whole[i] != '.' : !isDigit(whole[i])) return false;
  }
  return true;
}

void appendPlain(std::string& out, std::string_view cell) {
  const size_t sign = cell.substr(0, 1) == "-" ? 1 : 0;
  const size_t comma = std::min(cell.find(','), cell.size());
  if (cell.find_first_of(": T") != std::string_view::npos) {  // A time may have either mark.
    out += cell;
  } else if (cell.find('.') == std::string_view::npos ||
             (cell.rfind('.') < comma && isGrouped(cell.substr(sign, comma - sign)))) {
    for (const char c : cell) {
      if (c != '.') out += c == ',' ? '.' : c;
    }
  }
}

}  // namespace

NewColumn fromDecimalCommas(const Context& context, const Column& text) {
  return buildText(context, text.length, [&]() -> SpanSource {
    return [&text, out = std::string()](Rows rows, Span* spans) mutable {
      size_t ends[kBatch + 1] = {};
      out.clear();
      for (size_t i = 0; i < rows.count; i++) {
        appendPlain(out, text.span(rows.begin + i).text());
        ends[i + 1] = out.size();
      }
      for (size_t i = 0; i < rows.count; i++) spans[i] = {Span::of(out).data + ends[i], ends[i + 1] - ends[i]};
    };
  });
}

}  // namespace hashframe
