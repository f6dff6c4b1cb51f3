// Checks JSON (RFC 8259, and Python's NaN and Infinity) one value at a time.
#pragma once

#include <string>

#include "platform/span.h"

namespace hashframe {

constexpr size_t kMaxJsonDepth = 200;

// The numbers are part of the boundary: see typings/json.d.ts.
// Inexact is a number that neither a 64-bit integer nor a double holds.
enum class JsonKind : uint8_t { Absent, Null, String, Bool, Int, WideInt, Float, Inexact, Nested };

// Thrown when the text ends within a value.
struct JsonEnded {};

struct JsonBroken {
  std::string problem;
};

struct JsonToken {
  JsonKind kind;
  std::string_view text;  // for a string, what lies between the quotes
  bool escaped;
};

class JsonTokenizer {
 public:
  explicit JsonTokenizer(std::string_view text) : text_(text) {}

  size_t position() const { return at_; }
  size_t lines() const { return lines_; }
  // Whether the next character is the first of its line.
  bool startsLine() const { return at_ > 0 && (text_[at_ - 1] == '\n' || text_[at_ - 1] == '\r'); }

  // False at the end of the text.
  bool skipSpace();
  char peek();
  bool skip(char c);
  void expect(char c, const char* wanted);
  [[noreturn]] void fail(const char* wanted);

  JsonToken string();
  JsonToken value(size_t depth);

  // Calls field(name) at each value of an object, which it must read.
  template <class Field>
  void object(Field field) {
    expect('{', "an object");
    if (skip('}')) return;
    do {
      if (peek() != '"') fail("a name in double quotes");
      const JsonToken name = string();
      expect(':', "a colon");
      field(name);
    } while (skip(','));
    expect('}', "a comma or a closing brace");
  }

 private:
  char current() const;
  JsonKind number();
  JsonKind word();

  std::string_view text_;
  size_t at_ = 0;
  size_t lines_ = 0;
};

// Appends a token's text, with a string's escapes undone. Lone surrogates become WTF-8.
void appendToken(std::string& to, const JsonToken& token);

}  // namespace hashframe
