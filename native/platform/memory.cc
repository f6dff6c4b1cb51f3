#include "platform/memory.h"

#include <cstdio>
#include <cstdlib>
#include <new>

#include "platform/threads.h"

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif
#ifdef __GLIBC__
#include <malloc.h>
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

bool hostHasHugePages() {
#ifndef __linux__
  return false;
#else
  static const bool has = [] {
    char modes[64] = {};
    std::FILE* file = std::fopen("/sys/kernel/mm/transparent_hugepage/enabled", "re");
    if (file == nullptr) return false;
    const bool read = std::fgets(modes, sizeof modes, file) != nullptr;
    return std::fclose(file) == 0 && read && std::strstr(modes, "[never]") == nullptr;
  }();
  return has;
#endif
}

bool usesHugePages(const Settings& settings) { return settings.hugePages && hostHasHugePages(); }

// Small pages cost a third less when one call asks for many. A kernel before Linux 5.14 refuses, which does no harm.
void populate([[maybe_unused]] void* data, [[maybe_unused]] size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  static const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  const size_t before = reinterpret_cast<uintptr_t>(data) % page;
  madvise(static_cast<uint8_t*>(data) - before, before + bytes, MADV_POPULATE_WRITE);
#endif
}

}  // namespace

Memory::Memory(size_t bytes, [[maybe_unused]] bool hugePages) {
#ifdef __linux__
  // Without huge pages a fresh mapping is slow, so a batch's worth is left to malloc, which reuses it.
  if (bytes >= (hugePages && hostHasHugePages() ? kHugePage / 2 : 4 * kHugePage)) {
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

void trimHeap() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void prefault(const Settings& settings, void* data, size_t bytes) {
  if (bytes < kHugePage) return;
  if (usesHugePages(settings)) return adviseHugePages(data, bytes);
  constexpr size_t kPiece = kHugePage / 4;
  const size_t pieces = bytes / kPiece;
  runTasks(std::min(settings.threads, pieces / 8), pieces,
           [=](size_t piece) { populate(static_cast<uint8_t*>(data) + piece * kPiece, kPiece); });
}

void prefaultPart(const Settings& settings, const Block& block, size_t width, size_t from, size_t count) {
  if (block.count * width >= kHugePage && !usesHugePages(settings))
    populate(block.as<uint8_t>() + from * width, count * width);
}

Block Context::allocate(Element element, size_t count) const {
  const Block block = output->allocate(element, count, true);
  if (settings.hugePages) adviseHugePages(block.data, count * sizeOf(element));
  return block;
}

Block Context::allocateForParts(Element element, size_t count) const {
  const Block block = output->allocate(element, count, false);
  if (settings.hugePages) adviseHugePages(block.data, count * sizeOf(element));
  return block;
}

Block Context::allocateToFill(Element element, size_t count) const {
  const Block block = output->allocate(element, count, false);
  prefault(settings, block.data, count * sizeOf(element));
  return block;
}

}  // namespace hashframe
