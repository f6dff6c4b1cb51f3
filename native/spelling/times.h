// Times as ISO 8601 text, in the proleptic Gregorian calendar and UTC.
#pragma once

#include <optional>
#include <string_view>

#include "value/value.h"

namespace hashframe {

// The finest field that a text gives. The numbers are part of the boundary: see typings/addon.d.ts.
enum class Resolution : uint8_t { Year, Quarter, Month, Day, Hour, Minute, Second, Milli, Micro, Nano };

struct ParsedTime {
  Value instant;
  Resolution resolution;
  bool hasOffset;
};

std::optional<ParsedTime> parseTime(std::string_view text);

char* printDate(char* to, int64_t days);
// As Date#toISOString, with six or nine decimals where three would drop some.
char* printIsoTime(char* to, const Value& time);
char* printPythonTime(char* to, const Value& time);
// HH:MM:SS, with no, six or nine decimals.
char* printPythonClock(char* to, const Value& time);

}  // namespace hashframe
