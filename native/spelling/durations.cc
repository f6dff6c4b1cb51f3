#include "spelling/durations.h"

#include <string>

#include "spelling/scanner.h"
#include "spelling/times.h"

namespace hashframe {
namespace {

constexpr int64_t kBillion = 1000000000;
constexpr int64_t kMostSeconds = int64_t{1} << 60;

struct Unit {
  std::string_view names;
  int64_t seconds;
  int64_t nanos;
};

// A capital M is left out: pandas once meant months by it.
constexpr Unit kUnits[] = {
    {" W w week weeks ", 604800, 0},
    {" D d day days ", 86400, 0},
    {" h H hr hour hours ", 3600, 0},
    {" m min T minute minutes ", 60, 0},
    {" s S sec second seconds ", 1, 0},
    {" ms L milli millis millisecond milliseconds ", 0, 1000000},
    {" us U micro micros microsecond microseconds ", 0, 1000},
    {" ns N nano nanos nanosecond nanoseconds ", 0, 1},
};

const Unit* findUnit(std::string_view name) {
  const std::string spaced = " " + std::string(name) + " ";
  for (const Unit& unit : kUnits) {
    if (unit.names.find(spaced) != std::string_view::npos) return &unit;
  }
  return nullptr;
}

struct Total {
  int64_t seconds = 0;
  int64_t nanos = 0;

  // Adds whole + billionths / 10^9 of a unit. Fails below a nanosecond, and on overflow.
  bool add(int64_t whole, int64_t billionths, const Unit& unit) {
    if (unit.seconds > 0) {
      if (whole > kMostSeconds / unit.seconds) return false;
      seconds += whole * unit.seconds;
      nanos += billionths * unit.seconds;
    } else {
      const int64_t perSecond = kBillion / unit.nanos;
      if (billionths % perSecond != 0) return false;
      seconds += whole / perSecond;
      nanos += whole % perSecond * unit.nanos + billionths / perSecond;
    }
    seconds += nanos / kBillion;
    nanos %= kBillion;
    return seconds <= kMostSeconds;
  }

  void negate() {
    seconds = -seconds - static_cast<int64_t>(nanos > 0);
    nanos = nanos > 0 ? kBillion - nanos : 0;
  }
};

bool scanAmount(Scanner& in, int64_t& whole, int64_t& billionths) {
  billionths = 0;
  return in.number(in.digitsAhead(), whole) && (!in.skip(".") || in.fraction(billionths));
}

bool scanIso(Scanner& in, Total& total) {
  bool clock = false;
  do {
    clock = in.skip("T") || clock;
    int64_t whole = 0;
    int64_t billionths = 0;
    if (!scanAmount(in, whole, billionths)) return false;
    const size_t unit = std::string_view("WDHMS").find(in.peek());
    if (unit == std::string_view::npos || (unit >= 2) != clock || !total.add(whole, billionths, kUnits[unit]))
      return false;
    in.skip(std::string_view("WDHMS").substr(unit, 1));
  } while (!in.done());
  return true;
}

bool scanTerm(Scanner& in, Total& total) {
  int64_t whole = 0;
  int64_t billionths = 0;
  if (!scanAmount(in, whole, billionths)) return false;
  if (billionths == 0 && in.skip(":")) {
    int64_t minutes = 0;
    return total.add(whole, 0, kUnits[2]) && in.number(2, minutes, 59) && total.add(minutes, 0, kUnits[3]) &&
           in.skip(":") && scanAmount(in, whole, billionths) && whole < 60 && total.add(whole, billionths, kUnits[4]);
  }
  in.skipSpaces();
  const Unit* unit = findUnit(in.letters());
  return unit != nullptr && total.add(whole, billionths, *unit);
}

}  // namespace

std::optional<Value> parseDuration(std::string_view text) {
  Scanner in(text);
  Total total;
  bool negative = in.skip("-");
  if (!negative) in.skip("+");
  if (in.skip("P")) {
    if (!scanIso(in, total)) return {};
  } else {
    do {
      if (!scanTerm(in, total)) return {};
      in.skip(",");
      in.skipSpaces();
      if (in.skip("+") && negative) {  // In "-1 days +23:00:00" the sign covers the days alone.
        total.negate();
        negative = false;
      }
    } while (!in.done());
  }
  if (negative) total.negate();
  return Value{Tag::Timedelta, static_cast<uint64_t>(total.seconds), static_cast<uint32_t>(total.nanos)};
}

char* printPythonDuration(char* to, const Value& duration) {
  const std::string_view days = duration.integer() < 0 ? " days +" : " days ";
  to = printInteger(to, floorDivide(duration.integer(), kSecondsPerDay));
  return printPythonClock(std::copy(days.begin(), days.end(), to), duration);
}

}  // namespace hashframe
