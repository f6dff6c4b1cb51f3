#pragma once

#include "platform/context.h"

#if defined(__x86_64__) || defined(_M_X64)
#define HASHFRAME_X64
#elif defined(__aarch64__) || defined(_M_ARM64)
#define HASHFRAME_ARM64
#endif

// Kernels name their instruction set one function at a time, so one binary runs on every CPU.
#if defined(__GNUC__) || defined(__clang__)
#define HASHFRAME_TARGET(features) __attribute__((target(features)))
#define HASHFRAME_FLATTEN __attribute__((flatten))
#define HASHFRAME_NOINLINE __attribute__((noinline))
#else
#define HASHFRAME_TARGET(features)
#define HASHFRAME_FLATTEN
#define HASHFRAME_NOINLINE __declspec(noinline)
#endif

namespace hashframe {

bool cpuSupports(SimdLevel level);

// Whether SHA-256 runs on the CPU's own instructions. The scalar level turns them off too.
bool usesShaInstructions(SimdLevel level);

// Random and fixed for the life of the process, so keys that collide in one do not in another.
uint64_t processSeed();

}  // namespace hashframe
