#include "keys/digits.h"

#include <limits>

#include "column/read.h"
#include "platform/simd.h"

namespace hashframe {
namespace {

// The rotation moves low bits that should be zero to the top, so one comparison with the span checks them too.
template <class Lane>
Lane toDigit(Lane distance, unsigned shift) {
  return (distance >> shift) | (distance << ((0U - shift) % (8 * sizeof(Lane))));
}

// One batch of digits. Narrow integers stay in 32-bit lanes, twice as many to a vector.
template <class Lane>
class DigitBatch {
 public:
  DigitBatch(SimdLevel level, const Digit& digit, size_t count, uint8_t* absent)
      : level_(level), digit_(digit), count_(count), absent_(absent) {}

  Lane* lanes() { return lanes_; }
  void noteAbsent() { anyAbsent_ = true; }

  // `min` is the digit's, in the values' own terms.
  template <class T>
  void measure(const T* values, Lane min) {
    bool outside = false;
    const auto span = static_cast<Lane>(digit_.span);
    dispatch(level_, [&outside, values, min, span, lanes = lanes_, count = count_, shift = digit_.shift](auto) {
      Lane any = 0;
      const auto pass = [&](unsigned by) {
        for (size_t i = 0; i < count; i++) {
          lanes[i] = toDigit<Lane>(static_cast<Lane>(widen(values[i])) - min, by);
          any |= lanes[i] > span ? ~Lane{0} : 0;
        }
      };
      shift == 0 ? pass(0) : pass(shift);
      outside = any != 0;
    });
    if (!outside) return;
    startAbsent();
    dispatch(level_, [span, absent = absent_, lanes = lanes_, count = count_](auto) {
      for (size_t i = 0; i < count; i++) absent[i] |= static_cast<uint8_t>(lanes[i] > span);
    });
  }

  bool finish(const Column& column, Rows rows, uint64_t* words) {
    for (size_t i = 0; digit_.descending && !digit_.onlyFlag && i < count_; i++)
      lanes_[i] = static_cast<Lane>(digit_.span) - lanes_[i];
    uint8_t missing[kBatch];
    if (readMissing(column, rows, missing)) markMissing(missing);
    dispatch(level_, [words, lanes = lanes_, count = count_, radix = digit_.radix, narrow = digit_.narrowSoFar](auto) {
      if (radix == 0) {
        std::copy_n(lanes, count, words);
      } else if (narrow) {  // x64 has a vector multiplication of 32 bits by 32, but none of 64.
        const auto factor = static_cast<uint32_t>(radix);
        for (size_t i = 0; i < count; i++) words[i] = uint64_t{static_cast<uint32_t>(words[i])} * factor + lanes[i];
      } else {
        for (size_t i = 0; i < count; i++) words[i] = words[i] * radix + lanes[i];
      }
    });
    return anyAbsent_;
  }

 private:
  void startAbsent() {
    if (!anyAbsent_) std::memset(absent_, 0, count_);
    anyAbsent_ = true;
  }

  void markMissing(const uint8_t* missing) {
    if (!digit_.hasMissing) startAbsent();
    dispatch(level_, [missing, lanes = lanes_, count = count_, absent = anyAbsent_ ? absent_ : nullptr,
                      ofMissing = static_cast<Lane>(digit_.ofMissing),
                      unmatched = static_cast<uint8_t>(!digit_.hasMissing)](auto) {
      for (size_t i = 0; i < count; i++) lanes[i] = missing[i] != 0 ? ofMissing : lanes[i];
      if (absent == nullptr) return;
      for (size_t i = 0; i < count; i++) absent[i] = missing[i] != 0 ? unmatched : absent[i];
    });
  }

  SimdLevel level_;
  const Digit& digit_;
  size_t count_;
  uint8_t* absent_;
  bool anyAbsent_ = false;
  Lane lanes_[kBatch];
};

// Arithmetic that wraps at 32 bits still tells inside from outside, if T can hold the whole range.
template <class T>
bool fitsNarrowLanes(const Digit& digit) {
  const auto ordered = [&](T value) { return digit.form.ofStored(widen(value)); };
  return digit.shift < 32 && digit.ofMissing <= UINT32_MAX && digit.min >= ordered(std::numeric_limits<T>::min()) &&
         digit.min + (digit.span << digit.shift) <= ordered(std::numeric_limits<T>::max());
}

template <class Lane, class T>
bool packIntegers(SimdLevel level, const Digit& digit, const Column& column, Rows rows, uint64_t* words,
                  uint8_t* absent) {
  DigitBatch<Lane> batch(level, digit, rows.count, absent);
  batch.measure(column.as<T>() + rows.begin, static_cast<Lane>(digit.min ^ digit.form.integerFlip()));
  return batch.finish(column, rows, words);
}

}  // namespace

bool packDigit(SimdLevel level, const Digit& digit, const Column& column, Rows rows, uint64_t* words, uint8_t* absent) {
  const Type& type = column.type;
  const bool integers =
      type.isWord() && !type.isFloat() && type.storage != Storage::Bool && column.dictionary == nullptr;
  // Integers are measured straight from their buffer.
  if (integers && !digit.onlyFlag && sameDomain(digit.form.type, type)) {
    if (sizeOf(type.element()) == 8) return packIntegers<uint64_t, uint64_t>(level, digit, column, rows, words, absent);
    const auto narrow = visitElements(type.element(), nullptr, [&](auto* typed) -> decltype(&packDigit) {
      using T = std::decay_t<decltype(*typed)>;
      if constexpr (std::is_integral_v<T> && sizeof(T) < 8) {
        if (fitsNarrowLanes<T>(digit)) return packIntegers<uint32_t, T>;
      }
      return nullptr;
    });
    if (narrow != nullptr) return narrow(level, digit, column, rows, words, absent);
  }
  DigitBatch<uint64_t> batch(level, digit, rows.count, absent);
  if (digit.onlyFlag) {
    std::fill_n(batch.lanes(), rows.count, 0);
  } else {
    uint64_t ordered[kBatch];
    if (readOrdered(level, digit.form, column, rows, ordered, absent)) batch.noteAbsent();
    batch.measure(ordered, digit.min);
  }
  return batch.finish(column, rows, words);
}

bool packValue(const Digit& digit, const Value& value, uint64_t& word) {
  uint64_t found = 0;
  if (value.tag == Tag::Missing) {
    if (!digit.hasMissing) return false;
    found = digit.ofMissing;
  } else if (!digit.onlyFlag) {
    if (!digit.form.ofValue(value, found)) return false;
    found = toDigit(found - digit.min, digit.shift);
    if (found > digit.span) return false;
  }
  word = word * digit.radix + found;
  return true;
}

}  // namespace hashframe
