#include "column/json_sink.h"

#include <cmath>

#include "spelling/numbers.h"
#include "spelling/times.h"

namespace hashframe {
namespace {

uint8_t* escapeUnit(uint8_t* to, unsigned unit) {
  to = append(to, Span::of("\\u"));
  for (int shift = 12; shift >= 0; shift -= 4) *to++ = static_cast<uint8_t>("0123456789abcdef"[(unit >> shift) & 15]);
  return to;
}

void addBase64(ByteRun& out, Span bytes) {
  constexpr char kDigits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (size_t at = 0; at < bytes.size; at += 3) {
    const size_t count = std::min<size_t>(3, bytes.size - at);
    uint32_t group = 0;
    for (size_t i = 0; i < count; i++) group |= uint32_t{bytes.data[at + i]} << (16 - 8 * i);
    for (size_t i = 0; i < 4; i++) out.add(i <= count ? kDigits[(group >> (18 - 6 * i)) & 63] : '=');
  }
}

char* textRoom(ByteRun& out) { return reinterpret_cast<char*>(out.room(64)); }

}  // namespace

uint8_t* quoteJson(uint8_t* to, Span text) {
  *to++ = '"';
  for (size_t i = 0; i < text.size; i++) {
    const uint8_t c = text.data[i];
    if (c == 0xED && i + 2 < text.size && text.data[i + 1] >= 0xA0) {  // A lone surrogate, which UTF-8 cannot carry.
      to = escapeUnit(to, 0xD000U | ((text.data[i + 1] & 63U) << 6) | (text.data[i + 2] & 63U));
      i += 2;
    } else if (c >= 0x20 && c != '"' && c != '\\') {
      *to++ = c;
    } else if (const size_t at = std::string_view("\"\\\b\f\n\r\t").find(static_cast<char>(c));
               at != std::string_view::npos) {
      *to++ = '\\';
      *to++ = static_cast<uint8_t>("\"\\bfnrt"[at]);
    } else {
      to = escapeUnit(to, c);
    }
  }
  *to++ = '"';
  return to;
}

void JsonSink::separate() {
  if (!std::exchange(first_, false) && !closers_.empty()) out_.add(',');
  missing_ = false;
}

void JsonSink::string(Span text) {
  if (bare_ && closers_.empty()) return out_.add(text);
  out_.endAt(quoteJson(out_.room(6 * text.size + 2), text));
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

void JsonSink::close() {
  out_.add(closers_.back());
  closers_.pop_back();
  first_ = false;
}

}  // namespace hashframe
