#include "column/read.h"

#include <cmath>
#include <limits>

#include "column/encoding.h"

namespace hashframe {
namespace {

void readStored(const Column& column, Rows rows, uint64_t* words) {
  if (column.type.storage == Storage::Bool) {
    for (size_t i = 0; i < rows.count; i++)
      words[i] = static_cast<uint64_t>(getBit(column.as<uint8_t>(), rows.begin + i));
    return;
  }
  visitElements(column.type.element(), column.values, [=](auto* values) {
    for (size_t i = 0; i < rows.count; i++) words[i] = widen(values[rows.begin + i]);
  });
}

template <class T>
void flagNans(const T* values, size_t count, uint8_t* missing) {
  for (size_t i = 0; i < count; i++) missing[i] |= static_cast<uint8_t>(std::isnan(values[i]));
}

}  // namespace

bool readMissing(const Column& column, Rows rows, uint8_t* missing) {
  if (!column.mayHaveMissing()) return false;
  if (column.validity == nullptr) {
    std::memset(missing, 0, rows.count);
  } else {
    const uint8_t* validity = column.validity;
    for (size_t i = 0; i < rows.count; i++) missing[i] = static_cast<uint8_t>(!getBit(validity, rows.begin + i));
  }
  if (column.coded) {
    visitElements(column.type.element(), column.values, [=, limit = column.codeCount](auto* codes) {
      using Code = std::decay_t<decltype(*codes)>;
      if constexpr (std::is_integral_v<Code>) {
        // Compared at the codes' own width, which vectorises well. A negative code is a large unsigned one.
        using Unsigned = std::make_unsigned_t<Code>;
        const auto last = static_cast<Unsigned>(std::min<uint64_t>(limit - 1, std::numeric_limits<Code>::max()));
        const bool none = limit == 0;
        for (size_t i = 0; i < rows.count; i++) {
          missing[i] |= static_cast<uint8_t>(none || static_cast<Unsigned>(codes[rows.begin + i]) > last);
        }
      }
    });
  } else if (column.type.storage == Storage::Float64) {
    flagNans(column.as<double>() + rows.begin, rows.count, missing);
  } else if (column.type.storage == Storage::Float32) {
    flagNans(column.as<float>() + rows.begin, rows.count, missing);
  }
  uint8_t any = 0;
  for (size_t i = 0; i < rows.count; i++) any |= missing[i];
  return any != 0;
}

void readWords(const Column& column, Rows rows, uint64_t* words) {
  readStored(column, rows, words);
  if (column.dictionary == nullptr) return;
  const Column dictionary = *column.dictionary;
  const auto gather = [&](auto entry) {
    for (size_t i = 0; i < rows.count; i++) words[i] = words[i] < dictionary.length ? entry(words[i]) : 0;
  };
  if (dictionary.type.storage == Storage::Bool)
    return gather([&](size_t code) { return storedWord(dictionary, code); });
  visitElements(dictionary.type.element(), dictionary.values,
                [&](auto* values) { gather([=](size_t code) { return widen(values[code]); }); });
}

void readSpans(const Column& column, Rows rows, Span* spans) {
  if (column.dictionary == nullptr) {
    const Column plain = column;  // A local copy, which the stores below cannot alias.
    for (size_t i = 0; i < rows.count; i++) spans[i] = plain.span(rows.begin + i);
    return;
  }
  uint64_t codes[kBatch];
  readStored(column, rows, codes);
  const Column dictionary = *column.dictionary;
  for (size_t i = 0; i < rows.count; i++)
    spans[i] = codes[i] < dictionary.length ? dictionary.span(codes[i]) : Span::empty();
}

size_t countMissing(const Settings& settings, const Column& column) {
  if (!column.mayHaveMissing()) return 0;
  const auto count = [&](Rows chunk) {
    uint64_t total = 0;
    forBatches(chunk, [&](Rows rows) {
      uint8_t missing[kBatch];
      if (!readMissing(column, rows, missing)) return;
      for (size_t i = 0; i < rows.count; i++) total += missing[i];
    });
    return total;
  };
  return chunkStarts(settings, column.length, count).back();
}

Value valueOfSpan(const Type& type, Span span) {
  switch (type.storage) {
    case Storage::String: return Value::ofBytes(Tag::String, span);
    case Storage::Binary: return Value::ofBytes(Tag::Binary, span);
    case Storage::Decimal: return span.size == 16 ? Value::ofDecimal(Decimal::load(span.data, type.scale)) : Value{};
    default: return decodeCell(span);
  }
}

Value readValue(const Column& column, size_t row) {
  if (!column.isValid(row)) return {};
  if (!column.type.isWord()) return valueOfSpan(column.type, column.span(row));
  const uint64_t word = storedWord(column, row);
  if (column.coded && word >= column.codeCount) return {};
  return column.dictionary != nullptr ? readValue(*column.dictionary, word) : Value::ofWord(column.type, word);
}

}  // namespace hashframe
