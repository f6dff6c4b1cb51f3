#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace hashframe {

enum class Fault : uint8_t { Type, Range, Limit, Input };

// Thrown by the core. The binding turns it into the matching JavaScript error.
class Error : public std::runtime_error {
 public:
  Error(Fault fault, const std::string& message) : std::runtime_error(message), fault_(fault) {}
  Fault fault() const { return fault_; }

 private:
  Fault fault_;
};

inline void require(bool holds, const char* message, Fault fault = Fault::Range) {
  if (!holds) throw Error(fault, message);
}

}  // namespace hashframe
