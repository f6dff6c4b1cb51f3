// JSON text as the events of a sink. These are templates, so that a sink's own code can be inlined.
#pragma once

#include "platform/error.h"
#include "spelling/json_strings.h"

namespace hashframe {

// `read(tokens)` must read one value, which must be all of the text.
template <class Read>
void readJsonCell(Span text, Read read) {
  JsonTokenizer tokens(text.text(), JsonTokenizer::Text::Cell);
  try {
    read(tokens);
    if (tokens.skipSpace()) tokens.fail("the end of the cell");
  } catch (const JsonEnded&) {
    throw Error(Fault::Input, "broken JSON: a cell ends within a value");
  } catch (const JsonBroken& broken) {
    throw Error(Fault::Input, broken.problem);
  }
}

template <class Sink>
void walkJsonScalar(const JsonToken& token, Sink& sink, ByteRun& scratch) {
  switch (token.kind) {
    case JsonKind::Bool: return sink.value({Tag::Bool, static_cast<uint64_t>(token.text[0] == 't')});
    case JsonKind::Int:
    case JsonKind::WideInt:
      if (token.text[0] != '-') return sink.value(Value::ofUint(static_cast<uint64_t>(token.integer)));
      return token.integer == 0 ? sink.real(-0.0) : sink.value(Value::ofInt(token.integer));
    case JsonKind::Float: return sink.real(jsonDouble(token));
    case JsonKind::String:
    case JsonKind::Inexact: return sink.value(Value::ofBytes(Tag::String, readString(token, scratch)));
    default: return sink.value({});
  }
}

template <class Sink>
void walkJsonNested(JsonTokenizer& tokens, Sink& sink, ByteRun& scratch, size_t depth) {
  tokens.checkDepth(depth);
  const bool object = tokens.peek() == '{';
  const char closer = object ? '}' : ']';
  tokens.advance();
  object ? sink.openObject() : sink.openList();
  if (!tokens.skip(closer)) {
    do {
      if (object) sink.name(readString(tokens.name(), scratch));
      const char first = tokens.peek();
      if (first == '{' || first == '[') {
        walkJsonNested(tokens, sink, scratch, depth + 1);
      } else if (first == '"') {
        sink.value(Value::ofBytes(Tag::String, readString(tokens.string(), scratch)));
      } else {
        walkJsonScalar(tokens.scalar(first), sink, scratch);
      }
    } while (tokens.skip(','));
    tokens.expect(closer, object ? "a comma or a closing brace" : "a comma or a closing bracket");
  }
  sink.close();
}

template <class Sink>
void walkJson(Span text, Sink& sink, ByteRun& scratch) {
  readJsonCell(text, [&](JsonTokenizer& tokens) {
    const char first = tokens.peek();
    if (first == '{' || first == '[') return walkJsonNested(tokens, sink, scratch, 0);
    walkJsonScalar(tokens.scalar(first), sink, scratch);
  });
}

}  // namespace hashframe
