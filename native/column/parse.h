#pragma once

#include <optional>
#include <string_view>

#include "column/column.h"

namespace hashframe {

// Reads text as a value meant for this type. Spaces around it are ignored, and blank text is missing.
std::optional<Value> parseAs(std::string_view text, const Type& type);

// One entry for each row. Seconds are NaN where the row is not the text of a time.
struct ParsedTimes {
  Block seconds;
  Block nanos;
  Block resolutions;
  Block hasOffset;
};

ParsedTimes parseTimes(const Context& context, const Column& text);

// What a column of text could be without loss, as a set of these bits. They are part of the boundary.
enum Fit : uint32_t {
  kFitsBool = 1U << 0,
  kFitsInt = 1U << 1,
  kFitsInt64 = 1U << 2,
  kFitsUint64 = 1U << 3,
  kFitsFloat = 1U << 4,
  kFitsDate = 1U << 5,
  kFitsMillis = 1U << 6,
  kFitsMicros = 1U << 7,
  kFitsNanos = 1U << 8,
  kFitsAll = (1U << 9) - 1,
};

// The fits that every present row has.
uint32_t inferFits(const Settings& settings, const Column& text);

// The fits of one cell, and its word in a number or time type. 0 if it would not be inferred as that type.
uint32_t inferWord(std::string_view text, const Type& type, uint64_t& word);

}  // namespace hashframe
