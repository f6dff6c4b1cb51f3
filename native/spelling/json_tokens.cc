#include "spelling/json_tokens.h"

#include "spelling/json_strings.h"

namespace hashframe {
namespace {

JsonToken numberToken(std::string_view text, bool whole, Ties ties) {
  if (const std::optional<Value> integer = whole ? parseInteger(text) : std::nullopt) {
    uint64_t word = 0;
    const bool safe = toWord(*integer, {Storage::SafeInt}, word);
    return {safe ? JsonKind::Int : JsonKind::WideInt, text, false, true, integer->integer()};
  }
  if (text.size() <= 15 && text.find_first_of("eE") == std::string_view::npos) return {JsonKind::Float, text};
  const std::optional<double> real = parseDouble(text);
  if (!real || !keepsDigits(text, *real, ties)) return {JsonKind::Inexact, text};
  return {JsonKind::Float, text, false, true, bitCast<int64_t>(*real)};
}

}  // namespace

void JsonTokenizer::ended() { throw JsonEnded(); }

void JsonTokenizer::tooDeep() const {
  throw JsonBroken{"a value is nested more than " + std::to_string(cell_ ? kMaxCellDepth : kMaxJsonDepth) +
                   " deep, which is the limit"};
}

char JsonTokenizer::current() const {
  if (at_ >= end_) ended();
  return *at_;
}

bool JsonTokenizer::skipSomeSpace() {
  for (; at_ < end_; at_++) {
    const char c = *at_;
    if (c == ' ' || c == '\t') continue;
    if (c != '\n' && c != '\r') return true;
    lines_ += static_cast<size_t>(c == '\r' || at_ == begin_ || at_[-1] != '\r');
  }
  return false;
}

void JsonTokenizer::fail(const char* wanted) const {
  std::string found;
  for (const char* at = at_; at < end_ && found.size() < 16 && *at >= ' ' && *at <= '~'; at++) found += *at;
  throw JsonBroken{std::string("broken JSON: expected ") + wanted +
                   (found.empty() ? "" : ", but found `" + found + "`")};
}

JsonToken JsonTokenizer::anyString() {
  const char* first = ++at_;
  bool escaped = false;
  uint64_t all = 0;
  for (;;) {
    for (; end_ - at_ >= 8 && jsonSpecials(load<uint64_t>(at_)) == 0; at_ += 8) all |= load<uint64_t>(at_);
    const char c = current();
    if (c == '"') break;
    if (static_cast<uint8_t>(c) < 0x20) fail("a closing quote before the line end or control character");
    all |= static_cast<uint8_t>(c);
    at_++;
    if (c != '\\') continue;
    escaped = true;
    if (current() == 'u' && end_ - at_ < 5) ended();
    if (!startsWithEscape({at_ - 1, static_cast<size_t>(end_ - at_) + 1})) fail("a valid escape");
    at_++;
  }
  return {JsonKind::String, {first, static_cast<size_t>(at_++ - first)}, escaped, (all & 0x8080808080808080) == 0};
}

JsonToken JsonTokenizer::anyNumber(Ties ties) {
  const char* first = at_;
  const auto next = [&] { return cell_ && at_ == end_ ? ' ' : current(); };
  const auto digits = [&] {
    if (!isDigit(current())) fail("a digit");
    while (isDigit(next())) at_++;
  };
  const auto text = [&] { return std::string_view(first, static_cast<size_t>(at_ - first)); };
  if (current() == '-') at_++;
  if (current() == 'I') {
    const JsonKind kind = word().kind;
    return {kind, text()};
  }
  if (current() == '0') {
    at_++;
  } else {
    digits();
  }
  const char* wholeEnd = at_;
  if (next() == '.') {
    at_++;
    digits();
  }
  if (next() == 'e' || next() == 'E') {
    at_++;
    if (current() == '+' || current() == '-') at_++;
    digits();
  }
  return numberToken(text(), at_ == wholeEnd, ties);
}

JsonToken JsonTokenizer::word() {
  constexpr std::pair<std::string_view, JsonKind> kWords[] = {{"true", JsonKind::Bool},
                                                              {"false", JsonKind::Bool},
                                                              {"null", JsonKind::Null},
                                                              {"NaN", JsonKind::Null},
                                                              {"Infinity", JsonKind::Float}};
  const std::string_view rest(at_, static_cast<size_t>(end_ - at_));
  for (const auto& [spelling, kind] : kWords) {
    if (rest[0] != spelling[0]) continue;
    if (skip(Span::of(spelling))) return {kind, rest.substr(0, spelling.size())};
    if (rest == spelling.substr(0, rest.size())) ended();
  }
  fail("a value");
}

JsonToken JsonTokenizer::nested(size_t depth) {
  checkDepth(depth);
  const char* first = at_;
  if (*first == '{') {
    object([&](const JsonToken&) { value(depth + 1); });
  } else {
    list([&] { value(depth + 1); });
  }
  return {*first == '{' ? JsonKind::Object : JsonKind::List, {first, static_cast<size_t>(at_ - first)}};
}

uint32_t marksOfInteger(const JsonToken& token) {
  const bool negative = token.text[0] == '-';
  // No integer dtype tells -0 from 0.
  if (negative && token.integer == 0) return kJsonNegative | kJsonHuge | kJsonVerbatim;
  const Value value{negative || token.integer >= 0 ? Tag::Int : Tag::Uint, static_cast<uint64_t>(token.integer)};
  uint64_t word = 0;
  uint32_t marks = negative ? uint32_t{kJsonNegative} : 0;
  if (value.tag == Tag::Uint) marks |= kJsonHuge;
  if (token.kind == JsonKind::WideInt && !toWord(value, {Storage::Float64}, word)) marks |= kJsonRounded;
  return marks;
}

double jsonDouble(std::string_view text) {
  // Up to 15 digits and their power of ten are exact, so one division rounds as it should.
  constexpr double kPowers[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const bool negative = text[0] == '-';
  int64_t digits = 0;
  size_t decimals = 0;
  size_t at = negative ? 1 : 0;
  for (; at < text.size() && text.size() <= 15; at++) {
    if (isDigit(text[at])) {
      digits = digits * 10 + (text[at] - '0');
    } else if (text[at] == '.') {
      decimals = text.size() - at - 1;
    } else {
      break;
    }
  }
  if (at < text.size()) return parseDouble(text).value_or(0);
  const double magnitude = static_cast<double>(digits) / kPowers[decimals];
  return negative ? -magnitude : magnitude;
}

}  // namespace hashframe
