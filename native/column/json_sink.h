#pragma once

#include "column/walk.h"
#include "spelling/json_printer.h"

namespace hashframe {

// Writes cells as JSON. Times, bytes and infinities are strings.
class JsonSink final : public CellSink {
 public:
  // With `bare`, a whole cell that is a string goes without its quotes and escapes.
  JsonSink(ByteRun& out, bool bare) : out_(out), bare_(bare) {}

  void value(const Value& value) override;
  void real(double number) override;
  void openList() override { open('[', ']'); }
  void openObject() override { open('{', '}'); }
  void name(Span name) override;
  void close() override;
  void json(Span text) override;

  // Whether the last whole cell was missing.
  bool wasMissing() const { return missing_; }

 private:
  void separate();
  void open(char opener, char closer);
  void string(Span text);

  ByteRun& out_;
  bool bare_;
  bool first_ = true;
  bool missing_ = false;
  std::vector<char> closers_;
  ByteRun scratch_;
  JsonPrinter printer_{out_};
};

}  // namespace hashframe
