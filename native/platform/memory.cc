#include "platform/memory.h"

#include <cstdlib>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace hashframe {
namespace {

constexpr size_t kCacheLine = 64;
constexpr size_t kHugePage = size_t{2} << 20;

uint8_t* alignUp(void* at, size_t alignment) {
  return static_cast<uint8_t*>(at) + (alignment - reinterpret_cast<uintptr_t>(at) % alignment) % alignment;
}

// Page faults dominate the cost of fresh memory, and a huge page takes one instead of 512.
void adviseHugePages([[maybe_unused]] void* data, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (bytes < kHugePage) return;
  uint8_t* first = alignUp(data, kHugePage);
  const size_t whole = (bytes - static_cast<size_t>(first - static_cast<uint8_t*>(data))) / kHugePage * kHugePage;
  if (whole > 0) madvise(first, whole, MADV_HUGEPAGE);
#endif
}

}  // namespace

Memory::Memory(size_t bytes, [[maybe_unused]] bool hugePages) {
#ifdef __linux__
  if (bytes >= kHugePage / 2) {
    const size_t rounded = (bytes + kHugePage - 1) / kHugePage * kHugePage;
    void* base = mmap(nullptr, rounded + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (base == MAP_FAILED) throw std::bad_alloc();
    base_ = base;
    mapped_ = rounded + kHugePage;
    data_ = alignUp(base, kHugePage);
    if (hugePages) adviseHugePages(data_, rounded);
    return;
  }
#endif
  base_ = std::calloc(bytes + kCacheLine, 1);
  if (base_ == nullptr) throw std::bad_alloc();
  data_ = alignUp(base_, kCacheLine);
}

Memory::~Memory() {
#ifdef __linux__
  if (mapped_ > 0) {
    munmap(base_, mapped_);
    return;
  }
#endif
  std::free(base_);
}

Block Context::allocate(Element element, size_t count) const {
  const Block block = output->allocate(element, count);
  if (settings.hugePages) adviseHugePages(block.data, count * sizeOf(element));
  return block;
}

}  // namespace hashframe
