// Plans how rows of keys are packed, from the values of one side, the build side.
// Each column that has a word form becomes a digit: its distance from the column's minimum. Digits combine
// into as few 64-bit words as hold them, the first column highest, so packed words sort as the rows do.
#pragma once

#include "keys/ordered.h"

namespace hashframe {

struct Digit {
  size_t column = 0;
  WordForm form;
  uint64_t min = 0;
  unsigned shift = 0;      // low bits that are the same in every row
  uint64_t span = 0;       // the highest digit of a present value
  uint64_t ofMissing = 0;  // the digit of a missing value
  bool hasValues = false;
  bool hasMissing = false;  // if not, a missing value matches nothing
  bool descending = false;
  bool onlyFlag = false;  // 1 for missing, else 0: goes before a column that needs all 64 bits for its values

  size_t word = 0;
  uint64_t radix = 0;        // by which the word so far is multiplied; 0 for a word's first digit
  bool narrowSoFar = false;  // whether both of those factors fit 32 bits
};

// A column that stays bytes: long text, a decimal or mixed values.
struct BytesPart {
  size_t column = 0;
  Type type;
  bool hasMissing = false;
};

struct KeyLayout {
  size_t columnCount = 0;
  std::vector<Digit> digits;
  std::vector<uint64_t> wordLimits;  // the highest value of each word
  std::vector<BytesPart> bytes;

  // Takes columns without dictionaries. `descending` is for sorting, and otherwise empty.
  static KeyLayout plan(const Settings& settings, const Columns& build, bool missingMatches,
                        const std::vector<bool>& descending = {});

  bool isOneWord() const { return bytes.empty() && wordLimits.size() == 1; }
  // Whether each key is just the bytes of its only cell.
  bool isOneSpan() const { return digits.empty() && bytes.size() == 1 && !bytes[0].hasMissing; }
};

// The length of the longest cell if the column is text and has none past kShortText; otherwise more than that.
size_t shortTextBytes(const Settings& settings, const Column& column);

}  // namespace hashframe
