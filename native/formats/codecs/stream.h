// A codec that is given its input, and room for its output, a piece at a time.
#pragma once

#include <memory>

#include "platform/span.h"

namespace hashframe {

struct Step {
  size_t read;
  size_t written;
  bool needsRoom;  // call again, with the input that was not read
};

class Stream {
 public:
  virtual ~Stream() = default;
  // `final` says that no input follows this.
  virtual Step step(Span input, uint8_t* to, size_t room, bool final) = 0;
};

}  // namespace hashframe
