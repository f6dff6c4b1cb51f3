#include "spelling/json_tokens.h"

#include <charconv>

#include "spelling/numbers.h"

namespace hashframe {
namespace {

constexpr std::string_view kEscapes = "\"\\/bfnrt";

// The unit of a \u escape at the start of the text, or -1.
int32_t escapedUnit(std::string_view text) {
  uint32_t unit = 0;
  if (text.size() < 6 || text.substr(0, 2) != "\\u") return -1;
  return std::from_chars(text.data() + 2, text.data() + 6, unit, 16).ptr == text.data() + 6 ? static_cast<int32_t>(unit)
                                                                                            : -1;
}

void appendPoint(std::string& to, uint32_t point) {
  const int extra = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  to += static_cast<char>((extra == 0 ? 0 : 0xFF80U >> extra) | (point >> (6 * extra)));
  for (int i = extra - 1; i >= 0; i--) to += static_cast<char>(0x80 | ((point >> (6 * i)) & 63));
}

JsonKind kindOfNumber(std::string_view text, bool whole) {
  if (whole) {
    const std::optional<Value> integer = parseInteger(text);
    if (uint64_t word = 0; integer)
      return toWord(*integer, {Storage::SafeInt}, word) ? JsonKind::Int : JsonKind::WideInt;
  }
  const std::optional<double> real = parseDouble(text);
  return real && keepsDigits(text, *real) ? JsonKind::Float : JsonKind::Inexact;
}

}  // namespace

char JsonTokenizer::current() const {
  if (at_ >= text_.size()) throw JsonEnded();
  return text_[at_];
}

bool JsonTokenizer::skipSpace() {
  for (; at_ < text_.size(); at_++) {
    const char c = text_[at_];
    if (c != ' ' && c != '\t' && c != '\n' && c != '\r') return true;
    lines_ += static_cast<size_t>(c == '\r' || (c == '\n' && (at_ == 0 || text_[at_ - 1] != '\r')));
  }
  return false;
}

char JsonTokenizer::peek() {
  skipSpace();
  return current();
}

bool JsonTokenizer::skip(char c) {
  if (peek() != c) return false;
  at_++;
  return true;
}

void JsonTokenizer::expect(char c, const char* wanted) {
  if (!skip(c)) fail(wanted);
}

void JsonTokenizer::fail(const char* wanted) {
  std::string found;
  for (const char c : text_.substr(at_, 16)) {
    if (c < ' ' || c > '~') break;
    found += c;
  }
  throw JsonBroken{std::string("broken JSON: expected ") + wanted +
                   (found.empty() ? "" : ", but found `" + found + "`")};
}

JsonToken JsonTokenizer::string() {
  const size_t begin = ++at_;
  bool escaped = false;
  for (char c = current(); c != '"'; c = current()) {
    if (static_cast<uint8_t>(c) < 0x20) fail("a closing quote before the line end or control character");
    at_++;
    if (c != '\\') continue;
    escaped = true;
    if (current() == 'u' && at_ + 5 > text_.size()) throw JsonEnded();
    if (kEscapes.find(current()) == std::string_view::npos && escapedUnit(text_.substr(at_ - 1)) < 0)
      fail("a valid escape");
    at_++;
  }
  return {JsonKind::String, text_.substr(begin, at_++ - begin), escaped};
}

JsonKind JsonTokenizer::number() {
  const size_t begin = at_;
  const auto digits = [&] {
    if (!isDigit(current())) fail("a digit");
    while (isDigit(current())) at_++;
  };
  if (current() == '-') at_++;
  if (current() == 'I') return word();
  if (current() == '0') {
    at_++;
  } else {
    digits();
  }
  const size_t wholeEnd = at_;
  if (current() == '.') {
    at_++;
    digits();
  }
  if (current() == 'e' || current() == 'E') {
    at_++;
    if (current() == '+' || current() == '-') at_++;
    digits();
  }
  return kindOfNumber(text_.substr(begin, at_ - begin), at_ == wholeEnd);
}

JsonKind JsonTokenizer::word() {
  constexpr std::pair<std::string_view, JsonKind> kWords[] = {{"null", JsonKind::Null},
                                                              {"true", JsonKind::Bool},
                                                              {"false", JsonKind::Bool},
                                                              {"NaN", JsonKind::Null},
                                                              {"Infinity", JsonKind::Float}};
  for (const auto& [spelling, kind] : kWords) {
    const std::string_view ahead = text_.substr(at_, spelling.size());
    if (ahead != spelling.substr(0, ahead.size())) continue;
    if (ahead.size() < spelling.size()) throw JsonEnded();
    at_ += spelling.size();
    return kind;
  }
  fail("a value");
}

JsonToken JsonTokenizer::value(size_t depth) {
  const char first = peek();
  if (first == '"') return string();
  const size_t begin = at_;
  JsonKind kind = JsonKind::Nested;
  if ((first == '{' || first == '[') && depth >= kMaxJsonDepth) {
    throw JsonBroken{"a value is nested more than " + std::to_string(kMaxJsonDepth) + " deep, which is the limit"};
  }
  if (first == '{') {
    object([&](const JsonToken&) { value(depth + 1); });
  } else if (!skip('[')) {
    kind = first == '-' || isDigit(first) ? number() : word();
  } else if (!skip(']')) {
    do {
      value(depth + 1);
    } while (skip(','));
    expect(']', "a comma or a closing bracket");
  }
  return {kind, text_.substr(begin, at_ - begin), false};
}

void appendToken(std::string& to, const JsonToken& token) {
  std::string_view rest = token.text;
  for (size_t at = 0; token.escaped && (at = rest.find('\\')) < rest.size() - 1 && !rest.empty();) {
    to += rest.substr(0, at);
    rest.remove_prefix(at);
    const int32_t unit = escapedUnit(rest);
    if (unit < 0) {
      to += "\"\\/\b\f\n\r\t?"[std::min(kEscapes.find(rest[1]), kEscapes.size())];
      rest.remove_prefix(2);
      continue;
    }
    const int32_t low = unit >> 10 == 0x36 ? escapedUnit(rest.substr(6)) : -1;
    const bool pair = low >= 0xDC00 && low <= 0xDFFF;
    appendPoint(to, static_cast<uint32_t>(pair ? 0x10000 + ((unit & 0x3FF) << 10) + (low & 0x3FF) : unit));
    rest.remove_prefix(pair ? 12 : 6);
  }
  to += rest;
}

}  // namespace hashframe
