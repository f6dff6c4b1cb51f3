#include "spelling/times.h"

#include <cstdlib>

#include "spelling/scanner.h"

namespace hashframe {
namespace {

constexpr int64_t kDaysBefore1970 = 719528;  // from the start of year 0

bool isLeap(int64_t year) { return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0); }

int64_t daysToYear(int64_t year) {
  return 365 * year + floorDivide(year + 3, 4) - floorDivide(year + 99, 100) + floorDivide(year + 399, 400) -
         kDaysBefore1970;
}

// Month 13 gives the length of the year.
int64_t daysToMonth(int64_t year, int64_t month) {
  constexpr int16_t kBefore[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
  return kBefore[month - 1] + static_cast<int64_t>(month > 2 && isLeap(year));
}

struct Fields {
  int64_t year = 0;
  int64_t month = 1;
  int64_t day = 1;
  int64_t seconds = 0;
  int64_t nanos = 0;
  Resolution resolution = Resolution::Year;
};

bool scanDate(Scanner& in, Fields& out) {
  if (in.digitsAhead() == 8) {
    out.resolution = Resolution::Day;
    return in.number(4, out.year) && in.number(2, out.month) && in.number(2, out.day);
  }
  const bool negative = in.skip("-");
  if (!in.number(negative || in.skip("+") ? 6 : 4, out.year)) return false;
  if (negative) out.year = -out.year;
  if (in.skip("Q") || in.skip("-Q")) {
    out.resolution = Resolution::Quarter;
    if (!in.number(1, out.month)) return false;
    out.month = 3 * out.month - 2;
    return true;
  }
  const auto field = [&](int64_t& value, Resolution resolution) {
    if (!in.skip("-")) return true;
    out.resolution = resolution;
    return in.number(std::min<size_t>(in.digitsAhead(), 2), value);
  };
  return field(out.month, Resolution::Month) && field(out.day, Resolution::Day);
}

bool scanClock(Scanner& in, Fields& out) {
  int64_t part = 0;
  if (!in.number(std::min<size_t>(in.digitsAhead(), 2), part, 23)) return false;
  out.seconds = part * 3600;
  out.resolution = Resolution::Hour;
  for (const int64_t weight : {60, 1}) {
    if (!in.skip(":")) return true;
    if (!in.number(2, part, 59)) return false;
    out.seconds += part * weight;
    out.resolution = weight == 60 ? Resolution::Minute : Resolution::Second;
  }
  if (!in.skip(".") && !in.skip(",")) return true;
  const size_t digits = in.digitsAhead();
  out.resolution = digits <= 3 ? Resolution::Milli : digits <= 6 ? Resolution::Micro : Resolution::Nano;
  return in.fraction(out.nanos);
}

bool scanOffset(Scanner& in, Fields& out) {
  in.skip(" ");
  if (in.skip("Z") || in.skip("z") || in.skip("UTC")) return true;
  const bool west = in.skip("-");
  int64_t hours = 0;
  int64_t minutes = 0;
  if ((!west && !in.skip("+")) || !in.number(2, hours, 23)) return false;
  if ((in.skip(":") || !in.done()) && !in.number(2, minutes, 59)) return false;
  out.seconds += (west ? 60 : -60) * (hours * 60 + minutes);
  return true;
}

char* printClock(char* to, const Value& time, int leastDecimals) {
  const auto second = static_cast<uint64_t>(floorModulo(time.integer(), kSecondsPerDay));
  to = printPair(to, second / 3600);
  *to++ = ':';
  to = printPair(to, second / 60 % 60);
  *to++ = ':';
  to = printPair(to, second % 60);
  if (time.nanos == 0 && leastDecimals == 3) return std::copy_n(".000", 4, to);
  int decimals = leastDecimals;
  while (time.nanos % kPowersOfTen[9 - decimals] != 0) decimals += 3;
  if (decimals == 0) return to;
  *to++ = '.';
  return printPadded(to, static_cast<uint64_t>(time.nanos / kPowersOfTen[9 - decimals]), decimals);
}

}  // namespace

std::optional<ParsedTime> parseTime(std::string_view text) {
  Scanner in(text);
  Fields f;
  if (!scanDate(in, f) || f.month < 1 || f.month > 12 || f.day < 1) return {};
  if (f.day > daysToMonth(f.year, f.month + 1) - daysToMonth(f.year, f.month)) return {};
  bool hasOffset = false;
  if (f.resolution == Resolution::Day && (in.skip("T") || in.skip(" ") || in.skip("t"))) {
    if (!scanClock(in, f)) return {};
    hasOffset = !in.done();
    if (hasOffset && !scanOffset(in, f)) return {};
  }
  if (!in.done()) return {};
  const int64_t days = daysToYear(f.year) + daysToMonth(f.year, f.month) + f.day - 1;
  const Value instant{Tag::Datetime, static_cast<uint64_t>(days * kSecondsPerDay + f.seconds),
                      static_cast<uint32_t>(f.nanos)};
  return ParsedTime{instant, f.resolution, hasOffset};
}

char* printDate(char* to, int64_t days) {
  // In years that start in March, the leap day comes last. 400 of them have 146,097 days, and five months 153.
  const int64_t sinceMarch = days + kDaysBefore1970 - 60;
  const auto inCycle = static_cast<uint32_t>(floorModulo(sinceMarch, 146097));
  const uint32_t century = (4 * inCycle + 3) / 146097;
  const uint32_t inCentury = inCycle - 36524 * century;
  const uint32_t years = (4 * inCentury + 3) / 1461;
  const uint32_t inYear = inCentury - 1461 * years / 4;
  const uint32_t months = (5 * inYear + 2) / 153;
  const int64_t year = 400 * floorDivide(sinceMarch, 146097) + 100 * century + years + (months >= 10 ? 1 : 0);
  if (year < 0 || year > 9999) {
    *to++ = year < 0 ? '-' : '+';
    to = printPadded(to, static_cast<uint64_t>(std::abs(year)), 6);
  } else {
    to = printPair(printPair(to, static_cast<uint32_t>(year) / 100), static_cast<uint32_t>(year) % 100);
  }
  *to++ = '-';
  to = printPair(to, months >= 10 ? months - 9 : months + 3);
  *to++ = '-';
  return printPair(to, inYear - (153 * months + 2) / 5 + 1);
}

char* printIsoTime(char* to, const Value& time) {
  to = printDate(to, floorDivide(time.integer(), kSecondsPerDay));
  *to++ = 'T';
  to = printClock(to, time, 3);
  *to++ = 'Z';
  return to;
}

char* printPythonClock(char* to, const Value& time) { return printClock(to, time, time.nanos == 0 ? 0 : 6); }

char* printPythonTime(char* to, const Value& time) {
  to = printDate(to, floorDivide(time.integer(), kSecondsPerDay));
  *to++ = ' ';
  return printPythonClock(to, time);
}

}  // namespace hashframe
