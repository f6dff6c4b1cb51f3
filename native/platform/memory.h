#pragma once

#include <cstring>
#include <type_traits>
#include <utility>

#include "platform/context.h"

namespace hashframe {

// Zeroed memory, aligned to a cache line. Large pieces go back to the system as soon as they are dropped.
class Memory {
 public:
  Memory() = default;
  Memory(size_t bytes, bool hugePages);
  Memory(Memory&& other) noexcept { swap(other); }
  Memory& operator=(Memory&& other) noexcept {
    swap(other);
    return *this;
  }
  Memory(const Memory&) = delete;
  Memory& operator=(const Memory&) = delete;
  ~Memory();

  void* data() const { return data_; }

 private:
  void swap(Memory& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(base_, other.base_);
    std::swap(mapped_, other.mapped_);
  }

  void* data_ = nullptr;
  void* base_ = nullptr;
  size_t mapped_ = 0;
};

// Gives the system back the pages that malloc holds free.
void trimHeap();

// Readies fresh memory that will be used whole, which costs less than meeting it a page at a time.
void prefault(const Settings& settings, void* data, size_t bytes);

// The same for some elements of a result, just before they are written. Their pages are then still in the cache.
void prefaultPart(const Settings& settings, const Block& block, size_t width, size_t from, size_t count);

// A zeroed working array of plain values.
template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Buffer() = default;
  Buffer(const Settings& settings, size_t count) : memory_(count * sizeof(T), settings.hugePages), size_(count) {}

  // For an array of which every page will be used.
  static Buffer whole(const Settings& settings, size_t count) {
    Buffer buffer(settings, count);
    prefault(settings, buffer.data(), buffer.bytes());
    return buffer;
  }

  T* data() const { return static_cast<T*>(memory_.data()); }
  T* begin() const { return data(); }
  T* end() const { return data() + size_; }
  T& operator[](size_t at) const { return data()[at]; }
  size_t size() const { return size_; }
  size_t bytes() const { return size_ * sizeof(T); }

  // Makes room for `count` values and keeps the first `used`.
  void reserve(const Settings& settings, size_t count, size_t used = 0) {
    if (count <= size_ && data() != nullptr) return;
    Buffer larger(settings, count > 2 * size_ ? count : 2 * size_);
    if (used > 0) std::memcpy(larger.data(), data(), used * sizeof(T));
    *this = std::move(larger);
  }

 private:
  Memory memory_;
  size_t size_ = 0;
};

}  // namespace hashframe
