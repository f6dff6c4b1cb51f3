#include "keys/tolerance.h"

#include "platform/error.h"
#include "platform/threads.h"
#include "spelling/durations.h"
#include "spelling/numbers.h"
#include "spelling/times.h"

namespace hashframe {
namespace {

// A number, an instant or a duration. Only two of one kind have a distance.
struct Amount {
  Tag kind;
  LongDecimal size;
};

std::optional<Amount> amountOf(Tag kind, std::string_view text) {
  std::optional<LongDecimal> size = LongDecimal::parse(text);
  return size ? std::optional<Amount>({kind, std::move(*size)}) : std::nullopt;
}

std::optional<Amount> secondsOf(const Value& time) {
  char text[kMaxNumberText];
  char* end = text;
  uint64_t whole = time.word;
  uint64_t nanos = time.nanos;
  if (time.integer() < 0) {  // The seconds are rounded down, and the nanoseconds count up from there.
    *end++ = '-';
    whole = 0 - whole - static_cast<uint64_t>(nanos > 0);
    nanos = nanos > 0 ? 1000000000 - nanos : 0;
  }
  end = printUnsigned(end, whole);
  *end++ = '.';
  if (nanos > 0) end = printPadded(end, nanos, 9);
  return amountOf(time.tag, {text, static_cast<size_t>(end - text)});
}

std::optional<Amount> numberOf(const Value& value, bool single) {
  char text[kMaxNumberText];
  const char* end = text;
  if (value.tag == Tag::Int) end = printInteger(text, value.integer());
  if (value.tag == Tag::Uint) end = printUnsigned(text, value.word);
  if (value.tag == Tag::Decimal) end = value.decimal.print(text);
  if (value.tag == Tag::Float) end = printPythonDouble(text, value.real(), single);
  return amountOf(Tag::Decimal, {text, static_cast<size_t>(end - text)});
}

std::optional<Amount> readText(std::string_view text, Measure measure) {
  const size_t first = text.find_first_not_of(" \t");
  if (first == std::string_view::npos) return {};
  text = text.substr(first, text.find_last_not_of(" \t") + 1 - first);
  if (measure != Measure::Seconds) return amountOf(Tag::Decimal, text);
  // Four digits would pass for a year.
  const std::optional<ParsedTime> time = parseTime(text);
  if (time && time->resolution != Resolution::Year) return secondsOf(time->instant);
  const std::optional<Value> duration = parseDuration(text);
  return duration ? secondsOf(*duration) : std::nullopt;
}

std::optional<Amount> readAmount(const Column& column, size_t row, Measure measure) {
  const Value value = readValue(column, row);
  if (value.tag == Tag::String) return readText(value.bytes.text(), measure);
  if (value.tag == Tag::Datetime) return measure == Measure::Seconds ? secondsOf(value) : std::nullopt;
  if (value.tag == Tag::Timedelta) return measure != Measure::Number ? secondsOf(value) : std::nullopt;
  if (measure == Measure::Seconds) return {};
  return numberOf(value, column.valueType().storage == Storage::Float32);
}

template <class Test>
Block flagRows(const Context& context, size_t length, Test test) {
  const Block flags = context.allocateToFill(Element::Uint8, length);
  forChunks(context.settings, length, [&](Rows rows, size_t) {
    for (size_t row = rows.begin; row < rows.end(); row++) flags.as<uint8_t>()[row] = static_cast<uint8_t>(test(row));
  });
  return flags;
}

}  // namespace

Block flagWithin(const Context& context, const Column& now, const Column& old, const Tolerance& tolerance) {
  require(now.length == old.length, "both sides need the same number of rows");
  return flagRows(context, now.length, [&](size_t row) {
    const std::optional<Amount> to = readAmount(now, row, tolerance.measure);
    const std::optional<Amount> from = readAmount(old, row, tolerance.measure);
    if (!to || !from || to->kind != from->kind) return false;
    const LongDecimal gap = to->size - from->size;
    return !(tolerance.measure == Measure::Share ? gap.isLargerThan(tolerance.limit * from->size)
                                                 : gap.isLargerThan(tolerance.limit));
  });
}

Block flagMeasurable(const Context& context, const Column& column, Measure measure) {
  return flagRows(context, column.length, [&](size_t row) { return readAmount(column, row, measure).has_value(); });
}

}  // namespace hashframe
