#pragma once

#include <optional>
#include <string_view>

#include "value/value.h"

namespace hashframe {

// Reads "5min", "1h 30min", "1.5 days", "2 days 03:00:00" and ISO 8601's "P2DT3H".
std::optional<Value> parseDuration(std::string_view text);

// As str() prints a pandas Timedelta.
char* printPythonDuration(char* to, const Value& duration);

}  // namespace hashframe
