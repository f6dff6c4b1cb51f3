// CSV text seen as lines, for what is not a row or cannot be read as one.
#pragma once

#include <optional>

#include "formats/csv/csv.h"
#include "platform/error.h"

namespace hashframe {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

struct CsvLine {
  size_t end;   // before its line end
  size_t next;  // after it
};

// The line that goes on at `at`, unless the text ends too early to tell.
inline std::optional<CsvLine> lineAt(Span text, size_t at, bool final) {
  while (at < text.size && text.data[at] != '\n' && text.data[at] != '\r') at++;
  if (!final && (at == text.size || (at + 1 == text.size && text.data[at] == '\r'))) return {};
  return CsvLine{at, std::min(text.size, at + (text.text().substr(at, 2) == "\r\n" ? 2 : 1))};
}

// What stands where a row could start.
struct CsvOpening {
  enum class Kind : uint8_t { Row, Skipped, Unknown } kind;
  size_t next;  // where the row starts, after any byte-order marks, or else the next line
};

// Skips a comment, and the \. that ends PostgreSQL's data.
inline CsvOpening openingAt(Span text, size_t at, const CsvDialect& dialect, bool final) {
  const auto has = [&](std::string_view start) { return text.text().substr(at, start.size()) == start; };
  while (has(kByteOrderMark)) at += kByteOrderMark.size();
  const bool comment = !dialect.comment.empty() && has(dialect.comment);
  const bool near = !dialect.comment.empty() && text.size - at < dialect.comment.size();
  if (!comment && !near && !(dialect.backslash && has("\\."))) return {CsvOpening::Kind::Row, at};
  const std::optional<CsvLine> line = lineAt(text, at, final);
  if (!line) return {CsvOpening::Kind::Unknown, at};
  const bool skipped = comment || (dialect.backslash && has("\\.") && line->end == at + 2);
  return skipped ? CsvOpening{CsvOpening::Kind::Skipped, line->next} : CsvOpening{CsvOpening::Kind::Row, at};
}

inline void checkInput(Span text, const CsvDialect& dialect) {
  require(text.size <= kMaxCsvChunk, "a CSV chunk holds at most 1 GiB", Fault::Limit);
  std::string taken = dialect.backslash ? "\r\n\\" : "\r\n";
  require(dialect.quote < 0 || (dialect.quote > ' ' && dialect.quote < 127 &&
                                taken.find(static_cast<char>(dialect.quote)) == std::string::npos),
          "the quote cannot be a space, a line end or the escape");
  if (dialect.quote >= 0) taken += static_cast<char>(dialect.quote);
  require(!dialect.delimiter.empty() && dialect.delimiter.find_first_of(taken) == std::string::npos,
          "the delimiter cannot hold the quote, the escape or a line end");
}

}  // namespace hashframe
