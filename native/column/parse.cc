#include "column/parse.h"

#include <atomic>
#include <cfloat>
#include <cmath>

#include "column/quick_parse.h"
#include "platform/threads.h"
#include "spelling/durations.h"
#include "spelling/numbers.h"
#include "spelling/times.h"

namespace hashframe {
namespace {

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && (text.front() == ' ' || text.front() == '\t')) text.remove_prefix(1);
  while (!text.empty() && (text.back() == ' ' || text.back() == '\t')) text.remove_suffix(1);
  return text;
}

std::optional<Value> parseBool(std::string_view text) {
  if (text == "true" || text == "True" || text == "TRUE") return Value{Tag::Bool, 1};
  if (text == "false" || text == "False" || text == "FALSE") return Value{Tag::Bool, 0};
  return {};
}

std::optional<Value> parseExact(std::string_view text) {
  if (std::optional<Value> integer = parseInteger(text)) return integer;
  if (const std::optional<Decimal> decimal = Decimal::parse(text)) return Value::ofDecimal(*decimal);
  return {};
}

// A fraction is rounded, as every reader does. Plain digits may be an id, so they must survive whole.
std::optional<Value> parseFloat(std::string_view text, bool single) {
  if (text == "NaN" || text == "nan") return Value{};
  std::optional<double> real = parseDouble(text);
  if (!real || (single && std::isfinite(*real) && std::fabs(*real) > FLT_MAX)) return {};
  if (single) real = static_cast<float>(*real);
  const bool fewDigits = text.size() <= (single ? 7 : 15);
  if (!fewDigits && text.find_first_of(".eE") == std::string_view::npos) {
    if (single ? *real != parseDouble(text) : !keepsDigits(text, *real)) return {};
  }
  return Value::ofDouble(*real);
}

uint32_t fitsOfNumber(std::string_view text) {
  const std::string_view digits = text.substr(text[0] == '-' ? 1 : 0);
  if (digits == "Infinity") return kFitsFloat;
  // Leading zeros and a plus sign mark codes and phone numbers, and "12E3" is more likely an id than a number.
  if (digits.empty() || !(isDigit(digits[0]) || digits[0] == '.') || digits.back() == '.') return 0;
  if (digits.size() > 1 && digits[0] == '0' && isDigit(digits[1])) return 0;
  uint32_t fits = 0;
  if (const std::optional<Value> integer = parseInteger(text); integer && text != "-0") {
    uint64_t word = 0;
    if (toWord(*integer, {Storage::Uint64}, word)) fits |= kFitsUint64;
    if (integer->tag == Tag::Int) fits |= kFitsInt64;
    if (toWord(*integer, {Storage::SafeInt}, word)) return fits | kFitsInt | kFitsFloat;
    return toWord(*integer, {Storage::Float64}, word) ? fits | kFitsFloat : fits;
  }
  const size_t mark = digits.find_first_of(".eE");
  if (mark != std::string_view::npos && digits[mark] != '.') {
    if (digits.substr(mark + 1, 1) != "-" && digits.substr(mark + 1, 1) != "+") return 0;
  }
  const std::optional<double> real = parseDouble(text);
  // Digits alone, past 64 bits, are an id too.
  return real && (mark != std::string_view::npos || text == "-0") && keepsDigits(text, *real) ? uint32_t{kFitsFloat}
                                                                                              : 0;
}

uint32_t fitsOfTime(std::string_view text) {
  if (text.size() < 10 || text[4] != '-' || text[7] != '-') return 0;
  const std::optional<ParsedTime> time = parseTime(text);
  if (!time || time->resolution == Resolution::Hour) return 0;
  uint32_t fits = time->resolution == Resolution::Day ? uint32_t{kFitsDate} : 0;
  uint64_t word = 0;
  if (toWord(time->instant, {Storage::Datetime, 3}, word)) fits |= kFitsMillis;
  if (toWord(time->instant, {Storage::Datetime, 6}, word)) fits |= kFitsMicros;
  if (toWord(time->instant, {Storage::Datetime, 9}, word)) fits |= kFitsNanos;
  return fits;
}

uint32_t fitsOf(std::string_view text) {
  if (text.empty()) return 0;
  if (const uint32_t fits = fitsOfTime(text); fits != 0) return fits;
  if (const uint32_t fits = fitsOfNumber(text); fits != 0) return fits;
  return parseBool(text) ? uint32_t{kFitsBool} : 0;
}

uint32_t quickFits(Span cell, const uint8_t* limit, uint32_t sofar) {
  uint64_t word = 0;
  int64_t millis = 0;
  if ((sofar & kFitsInt64) != 0) return quickInteger(cell, limit, word);
  return (sofar & kFitsFloat) != 0 ? quickFloat(cell, limit, word) : quickTime(cell, millis);
}

}  // namespace

ParsedTimes parseTimes(const Context& context, const Column& text) {
  const auto allocate = [&](Element element) { return context.allocate(element, text.length); };
  const ParsedTimes result{allocate(Element::Float64), allocate(Element::Int32), allocate(Element::Uint8),
                           allocate(Element::Uint8)};
  forChunks(context.settings, text.length, [&](Rows rows, size_t) {
    for (size_t row = rows.begin; row < rows.end(); row++) {
      const Value value = readValue(text, row);
      const std::optional<ParsedTime> time =
          value.tag == Tag::String ? parseTime(trimmed(value.bytes.text())) : std::nullopt;
      result.seconds.as<double>()[row] = time ? static_cast<double>(time->instant.integer()) : NAN;
      if (!time) continue;
      result.nanos.as<uint32_t>()[row] = time->instant.nanos;
      result.resolutions.as<Resolution>()[row] = time->resolution;
      result.hasOffset.as<uint8_t>()[row] = static_cast<uint8_t>(time->hasOffset);
    }
  });
  return result;
}

std::optional<Value> parseAs(std::string_view text, const Type& type) {
  text = trimmed(text);
  if (text.empty()) return Value{};
  switch (type.storage) {
    case Storage::Float32:
    case Storage::Float64: return parseFloat(text, type.storage == Storage::Float32);
    case Storage::Bool:
      if (text == "t" || text == "T" || text == "f" || text == "F")
        return Value{Tag::Bool, static_cast<uint64_t>(text == "t" || text == "T")};
      return text == "0" || text == "1" ? parseInteger(text) : parseBool(text);
    case Storage::Date:
    case Storage::Datetime: {
      const std::optional<ParsedTime> time = parseTime(text);
      return time ? std::optional<Value>(time->instant) : std::nullopt;
    }
    case Storage::Timedelta: {
      const std::optional<Value> ticks = parseInteger(text);
      return ticks ? ticks : parseDuration(text);
    }
    default: return parseExact(text);
  }
}

uint32_t inferWord(std::string_view text, const Type& type, uint64_t& word) {
  const uint32_t fits = fitsOf(text);
  uint32_t needed = type.isFloat() ? kFitsFloat : kFitsInt64;
  if (type.storage == Storage::Date || type.storage == Storage::Datetime)
    needed = type.storage == Storage::Date ? uint32_t{kFitsDate} : kFitsMillis | kFitsMicros | kFitsNanos;
  const std::optional<Value> value = (fits & needed) != 0 ? parseAs(text, type) : std::nullopt;
  return value && toWord(*value, type, word) ? fits : 0;
}

uint32_t inferFits(const Settings& settings, const Column& text) {
  std::atomic<uint32_t> shared{kFitsAll};
  forChunks(settings, text.length, [&](Rows rows, size_t) {
    uint32_t fits = shared;
    for (size_t row = rows.begin; row < rows.end() && fits != 0; row++) {
      if (!text.isValid(row)) continue;
      const Span cell = text.span(row);
      const uint32_t quick = quickFits(cell, text.as<uint8_t>() + text.bytes, fits);
      fits &= quick != 0 ? quick : fitsOf(cell.text());
    }
    shared &= fits;
  });
  return shared;
}

}  // namespace hashframe
