#include "column/print.h"

#include "column/read.h"
#include "platform/error.h"
#include "spelling/durations.h"
#include "spelling/numbers.h"
#include "spelling/times.h"

namespace hashframe {
namespace {

constexpr size_t kMaxCellText = 56;

char* printBool(char* to, bool value, Style style) {
  constexpr std::string_view kTexts[] = {"false", "true", "False", "True"};
  const std::string_view text = kTexts[(style == Style::Python ? 2 : 0) + (value ? 1 : 0)];
  return std::copy(text.begin(), text.end(), to);
}

char* printWord(char* to, const Type& type, uint64_t word, Style style) {
  const bool python = style == Style::Python;
  const auto integer = static_cast<int64_t>(word);
  switch (type.storage) {
    case Storage::Uint64: return printUnsigned(to, word);
    case Storage::Float32:
    case Storage::Float64:
      if (python) return printPythonDouble(to, bitCast<double>(word), type.storage == Storage::Float32);
      return printJsDouble(to, bitCast<double>(word), style == Style::File ? 0x1p53 : 1e21);
    case Storage::Bool: return printBool(to, word != 0, style);
    case Storage::Date: return printDate(to, integer);
    case Storage::Datetime: return (python ? printPythonTime : printIsoTime)(to, Value::ofWord(type, word));
    case Storage::Timedelta:
      return python ? printPythonDuration(to, Value::ofWord(type, word)) : printInteger(to, integer);
    default: return printInteger(to, integer);
  }
}

// As str() prints a bytes object.
char* printPythonBytes(char* to, Span bytes) {
  const std::string_view text = bytes.text();
  const char quote = text.find('\'') != std::string_view::npos && text.find('"') == std::string_view::npos ? '"' : '\'';
  *to++ = 'b';
  *to++ = quote;
  for (const char c : text) {
    const auto byte = static_cast<uint8_t>(c);
    const size_t escape = std::string_view("\t\n\r\\").find(c);
    if (escape != std::string_view::npos || c == quote) {
      *to++ = '\\';
      *to++ = c == quote ? c : "tnr\\"[escape];
    } else if (byte < 0x20 || byte > 0x7E) {
      constexpr char kHex[] = "0123456789abcdef";
      for (const char part : {'\\', 'x', kHex[byte >> 4], kHex[byte & 15]}) *to++ = part;
    } else {
      *to++ = c;
    }
  }
  *to++ = quote;
  return to;
}

char* printValue(char* to, const Value& value, Style style, size_t row) {
  switch (value.tag) {
    case Tag::Missing: return to;
    case Tag::Bool: return printBool(to, value.word != 0, style);
    case Tag::Int: return printInteger(to, value.integer());
    case Tag::Uint: return printUnsigned(to, value.word);
    case Tag::Float: return printWord(to, {Storage::Float64}, value.word, style);
    case Tag::Decimal: return value.decimal.print(to);
    case Tag::String: return std::copy_n(value.bytes.text().data(), value.bytes.size, to);
    case Tag::Datetime: return (style == Style::Python ? printPythonTime : printIsoTime)(to, value);
    case Tag::Binary:
      if (style == Style::Python) return printPythonBytes(to, value.bytes);
      [[fallthrough]];
    default:
      throw Error(Fault::Type,
                  "row " + std::to_string(row) +
                      " holds bytes, a list or an object, which have no agreed text; turn it into a string first");
  }
}

Span between(const char* begin, const char* end) { return Span::of({begin, static_cast<size_t>(end - begin)}); }

}  // namespace

void CellPrinter::printWords(Rows rows, Span* spans) {
  uint64_t words[kBatch];
  readWords(column_, rows, words);
  scratch_.reserve(settings_, rows.count * kMaxCellText);
  const Type type = column_.valueType();
  char* to = scratch_.data();
  for (size_t i = 0; i < rows.count; i++) {
    char* end = printWord(to, type, words[i], style_);
    spans[i] = between(to, end);
    to = end;
  }
}

void CellPrinter::printSpans(Rows rows, Span* spans, bool anyMissing) {
  const Type type = column_.valueType();
  size_t room = rows.count * kMaxCellText;
  for (size_t i = 0; i < rows.count; i++) room += 4 * spans[i].size;
  scratch_.reserve(settings_, room);
  char* to = scratch_.data();
  for (size_t i = 0; i < rows.count; i++) {
    if (anyMissing && missing_[i] != 0) continue;
    char* end = nullptr;
    if (type.storage == Storage::Decimal && spans[i].size == 16) {
      const Decimal value = Decimal::load(spans[i].data, type.scale);  // Untrimmed: the text shows the dtype's scale.
      end = style_ == Style::Python ? printPythonDecimal(to, value) : value.print(to);
    } else {
      end = printValue(to, valueOfSpan(type, spans[i]), style_, rows.begin + i);
    }
    spans[i] = between(to, end);
    to = end;
  }
}

const uint8_t* CellPrinter::print(Rows rows, Span* spans) {
  const bool anyMissing = readMissing(column_, rows, missing_);
  if (column_.valueType().isWord()) {
    printWords(rows, spans);
  } else {
    readSpans(column_, rows, spans);
    if (column_.valueType().storage != Storage::String) printSpans(rows, spans, anyMissing);
  }
  if (!anyMissing) return nullptr;
  for (size_t i = 0; i < rows.count; i++) {
    if (missing_[i] != 0) spans[i] = nullText_;
  }
  return missing_;
}

}  // namespace hashframe
