#include "column/cast.h"

#include <atomic>
#include <memory>

#include "column/build.h"
#include "column/parse.h"
#include "column/print.h"
#include "column/quick_parse.h"
#include "column/read.h"
#include "column/row_encoder.h"
#include "spelling/utf8.h"

namespace hashframe {
namespace {

class FirstRow {
 public:
  void note(size_t row) {
    size_t seen = row_;
    while (row < seen && !row_.compare_exchange_weak(seen, row)) {
    }
  }
  int64_t get() const { return row_ == SIZE_MAX ? -1 : static_cast<int64_t>(row_.load()); }

 private:
  std::atomic<size_t> row_{SIZE_MAX};
};

bool isTime(const Type& type) { return type.storage >= Storage::Date && type.storage <= Storage::Timedelta; }

// The conversions between kinds: text is parsed, and integers stand for ticks and for booleans.
std::optional<Value> changeKind(const Value& given, const Type& from, const Type& to) {
  const std::optional<Value> parsed = given.tag == Tag::String ? parseAs(given.bytes.text(), to) : given;
  if (!parsed) return {};
  const Value& value = *parsed;
  if (value.tag == Tag::Int && isTime(to)) {
    const bool fits = to.storage != Storage::Date || (value.integer() >= INT32_MIN && value.integer() <= INT32_MAX);
    return fits ? Value::ofWord(to, value.word) : value;
  }
  if (value.tag == Tag::Int && to.storage == Storage::Bool && value.word <= 1) return Value{Tag::Bool, value.word};
  if (value.tag == Tag::Bool && to.storage != Storage::Bool && !isTime(to)) return Value::ofUint(value.word);
  uint64_t ticks = 0;
  if (isTime(from) && to.isInteger() && toWord(value, from, ticks)) return Value{Tag::Int, ticks};
  return value;
}

enum class Outcome : uint8_t { Stored, Missing, Failed };

Outcome castRow(const Column& column, size_t row, const Type& type, void* values) {
  const std::optional<Value> value = changeKind(readValue(column, row), column.valueType(), type);
  if (!value) return Outcome::Failed;
  if (value->tag == Tag::Missing) return Outcome::Missing;
  if (type.storage == Storage::Decimal) {
    return toDecimal(*value, type, static_cast<uint8_t*>(values) + 16 * row) ? Outcome::Stored : Outcome::Failed;
  }
  uint64_t word = 0;
  if (!toWord(*value, type, word)) return Outcome::Failed;
  storeWord(type, values, row, word);
  return Outcome::Stored;
}

// Whether every stored word keeps its meaning, so that rows need no check.
bool isWidening(const Type& from, const Type& to) {
  if (from.isFloat()) return to.storage == Storage::Float64 || to.storage == from.storage;
  if (!from.isInteger() && !isTime(from)) return false;
  if (from.storage == to.storage) return from.scale == to.scale;
  if (to.storage == Storage::Int64) return from.storage != Storage::Uint64;
  return to.storage == Storage::SafeInt && sizeOf(from.element()) < 8;
}

// Flags the rows of text that had a common spelling, and are stored.
void castQuickly(const Column& column, Rows rows, const Type& type, void* values, uint8_t* stored) {
  if (column.type.storage != Storage::String) return;
  withQuickReader(type, [&](auto read) {
    const uint8_t* limit = column.as<uint8_t>() + column.bytes;
    for (size_t i = 0; i < rows.count; i++) {
      const size_t row = rows.begin + i;
      uint64_t word = 0;
      if (!column.isValid(row) || read(column.span(row), limit, word) == 0) continue;
      stored[i] = 1;
      if (type.storage == Storage::Date) {
        static_cast<uint32_t*>(values)[row] = static_cast<uint32_t>(word);
      } else {
        static_cast<uint64_t*>(values)[row] = word;
      }
    }
  });
}

Cast castToFixed(const Context& context, const Column& column, const Type& type) {
  NewColumn result{
      context.allocate(type.element(), type.elementsFor(column.length)), {}, allocateBitmap(context, column.length)};
  const bool widening = isWidening(column.valueType(), type);
  FirstRow failed;
  std::atomic<bool> anyMissing{false};
  forChunks(context.settings, column.length, [&](Rows chunk, size_t) {
    forBatches(chunk, [&](Rows rows) {
      uint8_t missing[kBatch];
      bool any = false;
      if (widening) {
        uint64_t words[kBatch];
        readWords(column, rows, words);
        for (size_t i = 0; i < rows.count; i++) storeWord(type, result.values.data, rows.begin + i, words[i]);
        any = readMissing(column, rows, missing);
      } else {
        uint8_t stored[kBatch] = {};
        castQuickly(column, rows, type, result.values.data, stored);
        for (size_t i = 0; i < rows.count; i++) {
          const Outcome outcome =
              stored[i] != 0 ? Outcome::Stored : castRow(column, rows.begin + i, type, result.values.data);
          if (outcome == Outcome::Failed) failed.note(rows.begin + i);
          missing[i] = static_cast<uint8_t>(outcome != Outcome::Stored);
          any = any || missing[i] != 0;
        }
      }
      markPresent(result.validity.as<uint8_t>(), rows, any ? missing : nullptr);
      if (any) anyMissing = true;
    });
  });
  if (!anyMissing) result.validity = {};
  return {result, failed.get()};
}

// Between string and binary the bytes stay as they are.
Cast castBytes(const Context& context, const Column& column, const Type& type) {
  FirstRow failed;
  const Block validity = allocateBitmap(context, column.length);
  NewColumn result = buildText(context, column.length, [&]() -> SpanSource {
    return [&](Rows rows, Span* spans) {
      for (size_t i = 0; i < rows.count; i++) {
        const Value value = readValue(column, rows.begin + i);
        const bool fits = value.tag == Tag::String ||
                          (value.tag == Tag::Binary &&
                           (type.storage == Storage::Binary || firstInvalidByte(value.bytes) == value.bytes.size));
        if (fits) setBit(validity.as<uint8_t>(), rows.begin + i);
        if (!fits && value.tag != Tag::Missing) failed.note(rows.begin + i);
        spans[i] = fits ? value.bytes : Span::empty();
      }
    };
  });
  result.validity = validity;
  return {result, failed.get()};
}

SpanSource printing(const Settings& settings, const Column& column) {
  auto printer = std::make_shared<CellPrinter>(settings, column, Style::Plain, Span::empty());
  return [printer](Rows rows, Span* spans) { printer->print(rows, spans); };
}

SpanSource encoding(const Settings& settings, const Column& column) {
  auto encoder = std::make_shared<RowEncoder>(settings, Columns{column});
  return [encoder](Rows rows, Span* spans) {
    const RowBuffer& cells = encoder->write(rows);
    for (size_t i = 0; i < rows.count; i++) spans[i] = cells.row(i);
  };
}

}  // namespace

Cast cast(const Context& context, const Column& column, const Type& type) {
  if (!type.hasOffsets()) return castToFixed(context, column, type);
  const bool encode = type.storage == Storage::Encoded;
  if (!encode && (type.storage == Storage::Binary || column.valueType().storage == Storage::Binary)) {
    return castBytes(context, column, type);
  }
  NewColumn result =
      buildText(context, column.length, [&] { return (encode ? encoding : printing)(context.settings, column); });
  result.validity = buildValidity(context, column);
  return {result};
}

}  // namespace hashframe
