#pragma once

#include <cstdlib>
#include <new>
#include <utility>

#include "platform/span.h"

namespace hashframe {

// Bytes that grow at the end. Unlike a vector's, its new room is never zeroed, and so never touched before its use.
class ByteRun {
 public:
  ByteRun() = default;
  ByteRun(ByteRun&& other) noexcept
      : data_(std::exchange(other.data_, nullptr)),
        size_(std::exchange(other.size_, 0)),
        capacity_(std::exchange(other.capacity_, 0)) {}
  ByteRun& operator=(ByteRun&&) = delete;
  ~ByteRun() { std::free(data_); }

  uint8_t* data() const { return data_; }
  size_t size() const { return size_; }
  Span span() const { return data_ != nullptr ? Span{data_, size_} : Span::empty(); }

  // Where to write up to `more` bytes. `endAt` then tells how far that got.
  uint8_t* room(size_t more) {
    if (capacity_ - size_ <= more) grow(more);
    return data_ + size_;
  }
  void endAt(const void* end) { size_ = static_cast<size_t>(static_cast<const uint8_t*>(end) - data_); }
  void cutTo(size_t size) { size_ = size; }

  void add(Span bytes) { endAt(append(room(bytes.size), bytes)); }
  void add(char byte) {
    *room(1) = static_cast<uint8_t>(byte);
    size_++;
  }

 private:
  void grow(size_t more) {
    const size_t capacity = std::max(size_ + more + 64, 2 * capacity_);
    void* larger = std::realloc(data_, capacity);
    if (larger == nullptr) throw std::bad_alloc();
    data_ = static_cast<uint8_t*>(larger);
    capacity_ = capacity;
  }

  uint8_t* data_ = nullptr;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

}  // namespace hashframe
