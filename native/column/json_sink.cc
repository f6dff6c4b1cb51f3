#include "column/json_sink.h"

#include <cmath>

#include "column/walk_json.h"
#include "spelling/base64.h"
#include "spelling/numbers.h"
#include "spelling/times.h"

namespace hashframe {
namespace {

char* textRoom(ByteRun& out) { return reinterpret_cast<char*>(out.room(64)); }

}  // namespace

void JsonSink::separate() {
  if (!std::exchange(first_, false) && !closers_.empty()) out_.add(',');
  missing_ = false;
}

void JsonSink::string(Span text) {
  if (bare_ && closers_.empty()) return out_.add(text);
  appendQuoted(out_, text);
}

void JsonSink::value(const Value& value) {
  separate();
  scratch_.cutTo(0);
  switch (value.tag) {
    case Tag::Bool: return out_.add(Span::of(value.word != 0 ? "true" : "false"));
    case Tag::Int: return out_.endAt(printInteger(textRoom(out_), value.integer()));
    case Tag::Uint: return out_.endAt(printUnsigned(textRoom(out_), value.word));
    case Tag::String: return string(value.bytes);
    case Tag::Binary: addBase64(scratch_, value.bytes); return string(scratch_.span());
    case Tag::Datetime: scratch_.endAt(printIsoTime(textRoom(scratch_), value)); return string(scratch_.span());
    default: missing_ = closers_.empty(); return out_.add(Span::of("null"));
  }
}

void JsonSink::real(double number) {
  if (std::isnan(number)) return value({});
  if (std::isinf(number)) return text(number > 0 ? "Infinity" : "-Infinity");
  separate();
  // Written out, a double past 2^53 would read back as another integer.
  out_.endAt(printJsDouble(textRoom(out_), number, 0x1p53));
}

void JsonSink::open(char opener, char closer) {
  separate();
  out_.add(opener);
  closers_.push_back(closer);
  first_ = true;
}

void JsonSink::name(Span name) {
  separate();
  string(name);
  out_.add(':');
  first_ = true;
}

void JsonSink::json(Span text) {
  readJsonCell(text, [&](JsonTokenizer& tokens) {
    const char first = tokens.peek();
    if (first != '{' && first != '[') {
      ByteRun unescaped;
      return walkJsonScalar(tokens.scalar(first), *this, unescaped);
    }
    separate();
    printer_.print(tokens, 0);
  });
}

void JsonSink::close() {
  out_.add(closers_.back());
  closers_.pop_back();
  first_ = false;
}

}  // namespace hashframe
