// Nested cells as a run of events, which tell of just the values that JavaScript reads back.
#pragma once

#include "column/tree.h"

namespace hashframe {

class CellSink {
 public:
  virtual ~CellSink() = default;

  // Missing, a bool, an integer, a string, bytes, or a time that a Date holds.
  virtual void value(const Value& value) = 0;
  virtual void real(double number) = 0;
  // An integer that reads back as a bigint, whatever its size.
  virtual void wide(int64_t number) { value(Value::ofInt(number)); }

  virtual void openList() = 0;
  virtual void openObject() = 0;
  // Comes before each value of an object.
  virtual void name(Span name) = 0;
  virtual void close() = 0;
  // A value as JSON text. Unless a sink knows better, it gets the events of that.
  virtual void json(Span text);

  void text(std::string_view text) { value(Value::ofBytes(Tag::String, Span::of(text))); }
  // As text with every digit of its scale.
  void decimal(const Decimal& number);
  // As ISO text where a Date would not hold it.
  void time(const Value& instant);
};

// Each tells the sink of one cell, and throws an Input error on bytes that are not what they should be.
void walk(const Tree& tree, size_t row, CellSink& sink);
void walkVariant(Span metadata, Span value, CellSink& sink);
// Well-known binary, as GeoJSON.
void walkGeometry(Span bytes, CellSink& sink);

}  // namespace hashframe
