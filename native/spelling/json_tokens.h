// Checks JSON (RFC 8259, and Python's NaN and Infinity) one value at a time.
#pragma once

#include <string>

#include "platform/span.h"
#include "spelling/numbers.h"

namespace hashframe {

constexpr size_t kMaxJsonDepth = 200;  // in a file
constexpr size_t kMaxCellDepth = 500;

// The numbers are part of the boundary: see typings/json.d.ts.
// Inexact is a number that neither a 64-bit integer nor a double holds.
enum class JsonKind : uint8_t { Absent, Null, String, Bool, Int, WideInt, Float, Inexact, List, Object, Broken };

// A set of kinds has a bit for each, and then these.
enum JsonMark : uint32_t {
  kJsonNegative = 1U << 11,  // an integer below zero
  kJsonHuge = 1U << 12,      // one past int64
  kJsonRounded = 1U << 13,   // one that a double would round
  kJsonVerbatim = 1U << 14,  // a value that must keep its text, which is then not as it would be printed
};

constexpr uint32_t bitOf(JsonKind kind) { return 1U << static_cast<unsigned>(kind); }

// Thrown when the text ends within a value.
struct JsonEnded {};

struct JsonBroken {
  std::string problem;
};

struct JsonToken {
  JsonKind kind;
  std::string_view text;  // for a string, what lies between the quotes
  bool escaped = false;
  bool ascii = true;
  int64_t integer = 0;  // of an Int; for a Float, its bits if they had to be worked out
};

// Sets the top bit of the first of eight bytes that is a quote, a backslash or a control character, and maybe of later
// ones.
inline uint64_t jsonSpecials(uint64_t bytes) {
  constexpr uint64_t kOnes = 0x0101010101010101;
  // Flipping one bit puts the quote right after the control characters.
  const uint64_t low = (bytes ^ (2 * kOnes)) - 0x21 * kOnes;
  return (low | ((bytes ^ ('\\' * kOnes)) - kOnes)) & ~bytes & (0x80 * kOnes);
}

class JsonTokenizer {
 public:
  // A cell is all there, so a number may end where it does.
  enum class Text : uint8_t { File, Cell };

  explicit JsonTokenizer(std::string_view text, Text sort = Text::File)
      : begin_(text.data()), at_(begin_), end_(begin_ + text.size()), cell_(sort == Text::Cell) {}

  const char* here() const { return at_; }
  size_t position() const { return static_cast<size_t>(at_ - begin_); }
  size_t lines() const { return lines_; }
  void moveTo(size_t position, size_t lines) {
    at_ = begin_ + position;
    lines_ = lines;
  }
  // Whether the next character is the first of its line.
  bool startsLine() const { return at_ > begin_ && (at_[-1] == '\n' || at_[-1] == '\r'); }

  // False at the end of the text.
  bool skipSpace() { return (at_<end_&& static_cast<uint8_t>(*at_)> ' ') || skipSomeSpace(); }
  char peek() {
    if (!skipSpace()) ended();
    return *at_;
  }
  // Past the character that `peek` gave.
  void advance() { at_++; }
  bool skip(char c) {
    if (peek() != c) return false;
    at_++;
    return true;
  }
  bool skip(Span text) {
    if (text.size > static_cast<size_t>(end_ - at_) || !startsWith(text)) return false;
    at_ += text.size;
    return true;
  }
  void expect(char c, const char* wanted) {
    if (!skip(c)) fail(wanted);
  }
  [[noreturn]] void fail(const char* wanted) const;
  // Before a list or an object that lies within `depth` others.
  void checkDepth(size_t depth) const {
    if (depth >= (cell_ ? kMaxCellDepth : kMaxJsonDepth)) tooDeep();
  }

  // At an opening quote.
  JsonToken string() {
    constexpr uint64_t kHigh = 0x8080808080808080;
    const char* first = at_ + 1;
    uint64_t before = 0;
    for (const char* at = first; end_ - at >= 8; at += 8) {
      const auto bytes = load<uint64_t>(at);
      if (const uint64_t found = jsonSpecials(bytes); found != 0) {
        at += trailingZeros(found) / 8;
        if (*at != '"') break;
        at_ = at + 1;
        const bool ascii = ((before | (bytes & (found ^ (found - 1)))) & kHigh) == 0;
        return {JsonKind::String, {first, static_cast<size_t>(at - first)}, false, ascii};
      }
      before |= bytes;
    }
    return anyString();
  }

  // A name and its colon.
  JsonToken name() {
    if (peek() != '"') fail("a name in double quotes");
    const JsonToken token = string();
    expect(':', "a colon");
    return token;
  }

  // Any value but a list or an object. `first` is what `peek` gave.
  JsonToken scalar(char first, Ties ties = Ties::Up) {
    if (first == '"') return string();
    return first == '-' || isDigit(first) ? number(ties) : word();
  }

  JsonToken value(size_t depth) {
    const char first = peek();
    return first == '{' || first == '[' ? nested(depth) : scalar(first);
  }

  // Calls field(name) at each value of an object, which it must read.
  template <class Field>
  void object(Field field) {
    expect('{', "an object");
    if (skip('}')) return;
    do {
      field(name());
    } while (skip(','));
    expect('}', "a comma or a closing brace");
  }

  template <class Item>
  void list(Item item) {
    expect('[', "a list");
    if (skip(']')) return;
    do {
      item();
    } while (skip(','));
    expect(']', "a comma or a closing bracket");
  }

 private:
  bool startsWith(Span text) const {
    const Span ahead = Span::of({at_, text.size});
    if (text.size < 4 || text.size >= 8) return ahead == text;
    const size_t last = text.size - 4;
    return load<uint32_t>(at_) == load<uint32_t>(text.data) &&
           load<uint32_t>(at_ + last) == load<uint32_t>(text.data + last);
  }

  // Up to 15 characters without an exponent are exact, whatever they are.
  JsonToken number(Ties ties) {
    const char* first = at_ + static_cast<int>(*at_ == '-');
    const char* last = first + std::min<ptrdiff_t>(end_ - first, 16);
    const char* at = first;
    int64_t whole = 0;
    for (; at < last && isDigit(*at); at++) whole = whole * 10 + (*at - '0');
    if (at == first || at == last || (*first == '0' && at > first + 1)) return anyNumber(ties);
    const bool fraction = *at == '.';
    if (fraction) {
      const char* decimals = ++at;
      while (at < last && isDigit(*at)) at++;
      if (at == decimals || at == last) return anyNumber(ties);
    }
    if ((*at | 0x20) == 'e') return anyNumber(ties);
    const std::string_view text(at_, static_cast<size_t>(at - at_));
    at_ = at;
    if (fraction) return {JsonKind::Float, text};
    return {JsonKind::Int, text, false, true, text[0] == '-' ? -whole : whole};
  }

  [[noreturn]] static void ended();
  [[noreturn]] void tooDeep() const;
  char current() const;
  bool skipSomeSpace();
  JsonToken anyString();
  JsonToken anyNumber(Ties ties);
  JsonToken word();
  JsonToken nested(size_t depth);

  const char* begin_;
  const char* at_;
  const char* end_;
  size_t lines_ = 0;
  bool cell_;
};

// Of an Int or a WideInt.
uint32_t marksOfInteger(const JsonToken& token);

// The value of a Float.
double jsonDouble(std::string_view text);
inline double jsonDouble(const JsonToken& token) {
  return token.kind == JsonKind::Float && token.integer != 0 ? bitCast<double>(token.integer) : jsonDouble(token.text);
}

}  // namespace hashframe
