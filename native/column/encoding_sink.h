#pragma once

#include "column/walk.h"
#include "platform/byte_run.h"

namespace hashframe {

// Writes cells in the row encoding.
class EncodingSink final : public CellSink {
 public:
  // With `asGiven`, the cells are for reading back and not for hashing: an object keeps its order and its missing
  // fields, a whole float stays a float, and a wide integer takes the tag of Timedelta.
  explicit EncodingSink(ByteRun& out, bool asGiven = false) : out_(out), asGiven_(asGiven) {}

  void value(const Value& value) override;
  void real(double number) override;
  void wide(int64_t number) override;
  void openList() override { open(Tag::List); }
  void openObject() override { open(Tag::Object); }
  void name(Span name) override;
  void close() override;

 private:
  struct Open {
    size_t start;
    size_t firstField;
    size_t count;
  };
  struct Field {
    size_t start;
    size_t nameSize;
    size_t end;
  };

  void open(Tag tag);
  size_t settleFields(const Open& object);

  ByteRun& out_;
  bool asGiven_;
  std::vector<Open> open_;
  std::vector<Field> fields_;
  ByteRun moved_;
};

}  // namespace hashframe
