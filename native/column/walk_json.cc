#include "column/walk.h"
#include "platform/error.h"
#include "spelling/json_tokens.h"
#include "spelling/numbers.h"

namespace hashframe {
namespace {

class JsonWalker {
 public:
  JsonWalker(std::string_view text, CellSink& sink) : tokens_(text), sink_(sink) {}

  void whole() {
    value(0);
    if (tokens_.skipSpace()) tokens_.fail("the end of the cell");
  }

 private:
  std::string_view unescaped(const JsonToken& token) {
    if (!token.escaped) return token.text;
    scratch_.clear();
    appendToken(scratch_, token);
    return scratch_;
  }

  void scalar(const JsonToken& token) {
    switch (token.kind) {
      case JsonKind::Bool: return sink_.value({Tag::Bool, static_cast<uint64_t>(token.text[0] == 't')});
      case JsonKind::Int:
      case JsonKind::WideInt: return sink_.value(parseInteger(token.text).value_or(Value{}));
      case JsonKind::Float: return sink_.real(parseDouble(token.text).value_or(0));
      case JsonKind::String:
      case JsonKind::Inexact: return sink_.text(unescaped(token));
      default: return sink_.value({});
    }
  }

  void value(size_t depth) {
    const char first = tokens_.peek();
    if (first != '{' && first != '[') return scalar(tokens_.value(0));
    require(depth < kMaxTreeDepth, "a JSON cell is nested more than 500 deep, which is the limit", Fault::Input);
    if (first == '{') {
      sink_.openObject();
      tokens_.object([&](const JsonToken& name) {
        sink_.name(Span::of(unescaped(name)));
        value(depth + 1);
      });
    } else {
      sink_.openList();
      tokens_.skip('[');
      if (!tokens_.skip(']')) {
        do {
          value(depth + 1);
        } while (tokens_.skip(','));
        tokens_.expect(']', "a comma or a closing bracket");
      }
    }
    sink_.close();
  }

  JsonTokenizer tokens_;
  CellSink& sink_;
  std::string scratch_;
};

}  // namespace

void walkJson(Span text, CellSink& sink) {
  // The tokenizer needs a character after a number to know that it has ended.
  const bool bare = text.size > 0 && isDigit(text.text().back());
  const std::string padded = bare ? std::string(text.text()) + ' ' : std::string();
  try {
    JsonWalker(bare ? padded : text.text(), sink).whole();
  } catch (const JsonEnded&) {
    throw Error(Fault::Input, "broken JSON: a cell ends within a value");
  } catch (const JsonBroken& broken) {
    throw Error(Fault::Input, broken.problem);
  }
}

}  // namespace hashframe
