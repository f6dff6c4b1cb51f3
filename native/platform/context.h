#pragma once

#include <cstddef>
#include <cstdint>

namespace hashframe {

// The numbers of these enums are part of the boundary: see typings/addon.d.ts.
enum class SimdLevel : uint8_t { Scalar, Sse2, Avx2, Avx512, Neon };
enum class Strategy : uint8_t { Auto, Direct, Hash, Bytes, Merge };
enum class Element : uint8_t { Int8, Int16, Int32, Int64, Uint8, Uint16, Uint32, Uint64, Float32, Float64 };

constexpr size_t kMaxRows = INT32_MAX;

inline size_t sizeOf(Element element) {
  constexpr uint8_t kSizes[] = {1, 2, 4, 8, 1, 2, 4, 8, 4, 8};
  return kSizes[static_cast<size_t>(element)];
}

struct Settings {
  size_t threads = 1;
  SimdLevel simd = SimdLevel::Scalar;
  Strategy strategy = Strategy::Auto;
  bool hugePages = true;
  size_t chunkRows = 32768;  // a thread's unit of work; a multiple of 8, so that no two share a bitmap byte
  bool collide = false;      // for tests: every key gets the same private hash
};

// An array that goes back to the caller. `handle` tells the Output which one it is.
struct Block {
  void* data = nullptr;
  size_t count = 0;
  int handle = -1;

  template <class T>
  T* as() const {
    return static_cast<T*>(data);
  }
  bool exists() const { return handle >= 0; }
};

// Results are written straight into the caller's memory. Only the calling thread may allocate.
class Output {
 public:
  virtual ~Output() = default;
  virtual Block allocate(Element element, size_t count, bool zeroed) = 0;
};

struct Context {
  Settings settings;
  Output* output = nullptr;

  // Zeroed.
  Block allocate(Element element, size_t count) const;
  // Not zeroed, for a caller that writes every element.
  Block allocateToFill(Element element, size_t count) const;
  // The same, for one that calls prefaultPart as it goes.
  Block allocateForParts(Element element, size_t count) const;
};

}  // namespace hashframe
