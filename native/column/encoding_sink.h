#pragma once

#include "column/encoding.h"
#include "column/walk.h"
#include "platform/byte_run.h"

namespace hashframe {

// Writes cells in the row encoding.
class EncodingSink final : public CellSink {
 public:
  // With `asGiven`, the cells are for reading back and not for hashing: an object keeps its order and its missing
  // fields, a whole float stays a float, and a wide integer takes the tag of Timedelta.
  explicit EncodingSink(ByteRun& out, bool asGiven = false) : out_(out), asGiven_(asGiven) {}

  void value(const Value& value) override {
    count_++;
    if (value.tag == Tag::String) return string(value.bytes);
    if (value.tag == Tag::Missing) settled_ = false;
    if (value.tag > Tag::Float) return rareValue(value);
    out_.endAt(encodeWordCell(out_.room(kMaxWordCell), value));
  }
  void real(double number) override {
    value(asGiven_ && number == number ? Value{Tag::Float, bitCast<uint64_t>(number)} : Value::ofDouble(number));
  }
  void wide(int64_t number) override { value({asGiven_ ? Tag::Timedelta : Tag::Int, static_cast<uint64_t>(number)}); }
  void openList() override { open(Tag::List); }
  void openObject() override { open(Tag::Object); }
  void name(Span name) override;
  void close() override;
  void json(Span text) override;

 private:
  // A list or an object that is being written, and what held for the one around it.
  struct Open {
    size_t start;
    size_t firstField;
    size_t count;
    bool settled;
  };
  struct Field {
    uint64_t prefix;  // of the name, as a number that sorts as it does
    size_t start;
    size_t nameSize;
    size_t size;
  };

  void string(Span text) {
    out_.endAt(append(encodeHeader(out_.room(kCellHeader + text.size), Tag::String, text.size), text));
  }
  void rareValue(Value value);
  void open(Tag tag);
  size_t settleFields(size_t firstField);

  ByteRun& out_;
  bool asGiven_;
  std::vector<Open> open_;
  std::vector<Field> fields_;
  size_t count_ = 0;
  bool settled_ = true;  // whether the fields so far are surely in order, and none is missing
  ByteRun scratch_;
};

}  // namespace hashframe
