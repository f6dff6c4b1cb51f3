// Text to and from the strings of JSON.
#pragma once

#include "platform/byte_run.h"
#include "spelling/json_tokens.h"

namespace hashframe {

bool startsWithEscape(std::string_view text);

// Appends a token's text, with a string's escapes undone. Lone surrogates become WTF-8.
void appendToken(ByteRun& to, const JsonToken& token);

// Whether a string may be anything but the bytes between its quotes.
inline bool needsReading(const JsonToken& token) {
  return token.escaped || (!token.ascii && token.text.find('\xED') != std::string_view::npos);
}

Span readAnyString(const JsonToken& token, ByteRun& scratch);

// A string as JavaScript reads it, where two halves of a pair are one character however each was written.
inline Span readString(const JsonToken& token, ByteRun& scratch) {
  return needsReading(token) ? readAnyString(token, scratch) : Span::of(token.text);
}

// Writes text as a JSON string, in at most 6 * size + 2 bytes.
uint8_t* quoteJson(uint8_t* to, Span text);

inline void appendQuoted(ByteRun& to, Span text) { to.endAt(quoteJson(to.room(6 * text.size + 2), text)); }

// Whether `quoteJson` would only put quotes around it.
bool isPlainJson(Span text);

}  // namespace hashframe
