#include "formats/parquet/write/values.h"

#include <cmath>

#include "column/read.h"

namespace hashframe::parquet_write {
namespace {

bool suits(Form form, const Column& column) {
  const Type& type = column.valueType();
  if (column.coded && (column.dictionary == nullptr || !type.hasOffsets())) return false;
  switch (form) {
    case Form::Bool: return type.storage == Storage::Bool;
    case Form::Int32:
    case Form::Int64: return !type.hasOffsets() && !type.isFloat() && type.storage != Storage::Bool;
    case Form::Float: return type.storage == Storage::Float32;
    case Form::Double: return type.storage == Storage::Float64;
    case Form::Half: return type.isFloat();
    case Form::Decimal: return type.storage == Storage::Decimal;
    default: return type.hasOffsets();
  }
}

uint64_t toHalf(double value) {
  const uint64_t sign = std::signbit(value) ? 0x8000 : 0;
  if (!std::isfinite(value)) return sign | (std::isnan(value) ? 0x7E00 : 0x7C00);
  if (value == 0) return sign;
  // Counted in units of the last place, the leading bit carries into the exponent, and a subnormal has none.
  const int exponent = std::max(std::ilogb(value), -14);
  const double units = std::ldexp(std::fabs(value), 10 - exponent);
  require(exponent <= 15 && units == std::floor(units), "it is of 16-bit floats, which cannot hold one of its values");
  return sign | ((static_cast<uint64_t>(exponent + 14) << 10) + static_cast<uint64_t>(units));
}

void readDecimals(const Piece& piece, Rows values, uint64_t* words) {
  Span spans[kBatch];
  piece.readSpans(values, spans);
  for (size_t i = 0; i < values.count; i++) {
    words[i] = load<uint64_t>(spans[i].data);
    require(load<uint64_t>(spans[i].data + 8) == 0 - (words[i] >> 63), "a decimal has more digits than its type");
  }
}

}  // namespace

void Piece::readStored(Rows values, uint64_t* words) const {
  if (picks.empty()) return readWords(column.withoutDictionary(), {rows.begin + values.begin, values.count}, words);
  const uint32_t* from = picks.data() + values.begin;
  if (column.type.storage == Storage::Bool) {
    for (size_t i = 0; i < values.count; i++) words[i] = storedWord(column, from[i]);
    return;
  }
  visitElements(column.type.element(), column.values, [=](auto* stored) {
    for (size_t i = 0; i < values.count; i++) words[i] = widen(stored[from[i]]);
  });
}

void Piece::readSpans(Rows values, Span* spans) const {
  if (picks.empty()) return hashframe::readSpans(column, {rows.begin + values.begin, values.count}, spans);
  // A local copy, which the stores below cannot alias.
  const Column source = column.dictionary != nullptr ? *column.dictionary : column;
  if (column.dictionary == nullptr) {
    for (size_t i = 0; i < values.count; i++) spans[i] = source.span(picks[values.begin + i]);
    return;
  }
  uint64_t codes[kBatch];
  readStored(values, codes);
  for (size_t i = 0; i < values.count; i++) spans[i] = codes[i] < source.length ? source.span(codes[i]) : Span::empty();
}

void Values::add(const Column& column, Rows rows, std::vector<uint32_t> picks) {
  require(suits(form_, column), "its values are not of the type to be written", Fault::Type);
  require(form_ != Form::Null || rows.count == 0, "it is of the null type, but has a value");
  Piece& piece = pieces_.emplace_back(Piece{column, count_, rows, std::move(picks)});
  if (form_ == Form::Float) piece.column.type.storage = Storage::Uint32;
  if (form_ == Form::Double) piece.column.type.storage = Storage::Uint64;
  count_ += rows.count;
}

void Values::read(Rows values, uint64_t* words) const {
  forPieces(values, [&](const Piece& piece, Rows own, size_t before) {
    uint64_t* to = words + before;
    const Type& type = piece.column.type;
    if (type.storage == Storage::Decimal) {
      readDecimals(piece, own, to);
    } else {
      piece.readStored(own, to);
    }
    if (form_ == Form::Half) {
      for (size_t i = 0; i < own.count; i++) to[i] = toHalf(bitCast<double>(to[i]));
    } else if (form_ == Form::Int32 && sizeOf(type.element()) == 8) {
      uint64_t excess = 0;
      for (size_t i = 0; i < own.count; i++) excess |= (to[i] + (uint64_t{1} << 31)) >> 32;
      require(excess == 0, "a value does not fit the 32 bits that Parquet has for its type");
    }
  });
}

void Values::read(Rows values, Span* spans) const {
  forPieces(values, [&](const Piece& piece, Rows own, size_t before) { piece.readSpans(own, spans + before); });
}

uint64_t Values::textBytes(Rows values) const {
  uint64_t total = 0;
  forPieces(values, [&](const Piece& piece, Rows own, size_t) {
    const Column& column = piece.column;
    if (piece.picks.empty() && column.offsets != nullptr && own.count > 0) {
      const size_t first = piece.rows.begin + own.begin;
      const int32_t ends[] = {column.offsets[first], column.offsets[first + own.count]};
      total += itemsAt(ends, 0, column.bytes).count;
      return;
    }
    forBatches(own, [&](Rows batch) {
      Span spans[kBatch];
      piece.readSpans(batch, spans);
      for (size_t i = 0; i < batch.count; i++) total += spans[i].size;
    });
  });
  return total;
}

}  // namespace hashframe::parquet_write
