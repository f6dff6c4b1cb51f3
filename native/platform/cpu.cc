#include "platform/cpu.h"

#include <array>
#include <chrono>

#if defined(_WIN32)
#include <intrin.h>

#include <random>
#else
#include <sys/random.h>
#include <unistd.h>
#endif
#if defined(HASHFRAME_X64) && !defined(_MSC_VER)
#include <cpuid.h>
#elif defined(HASHFRAME_ARM64) && defined(__linux__)
#include <sys/auxv.h>
#endif

namespace hashframe {
namespace {

struct Features {
  SimdLevel baseline = SimdLevel::Scalar;
  bool avx2 = false;
  bool avx512 = false;
  bool sha = false;
};

#if defined(HASHFRAME_X64)

std::array<uint32_t, 4> cpuid(uint32_t leaf) {
  std::array<uint32_t, 4> r{};
#ifdef _MSC_VER
  __cpuidex(reinterpret_cast<int*>(r.data()), static_cast<int>(leaf), 0);
#else
  __cpuid_count(leaf, 0, r[0], r[1], r[2], r[3]);
#endif
  return r;
}

// The register sets that the operating system saves on a context switch.
uint64_t savedRegisters() {
#ifdef _MSC_VER
  return _xgetbv(0);
#else
  uint32_t low = 0;
  uint32_t high = 0;
  __asm__("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
#endif
}

Features detect() {
  Features features{SimdLevel::Sse2};
  if (cpuid(0)[0] < 7) return features;
  const uint32_t basic = cpuid(1)[2];
  const uint32_t extended = cpuid(7)[1];
  const auto has = [](uint32_t flags, int bit) { return ((flags >> bit) & 1) != 0; };
  const uint64_t saved = has(basic, 27) ? savedRegisters() : 0;
  features.avx2 = (saved & 6) == 6 && has(extended, 5) && has(extended, 3) && has(extended, 8);  // with BMI1 and BMI2
  // F, DQ, BW and VL. VBMI2 marks Ice Lake, Zen 4 and later: earlier CPUs lower their clock for wide vectors.
  features.avx512 = features.avx2 && (saved & 0xE0) == 0xE0 && has(extended, 16) && has(extended, 17) &&
                    has(extended, 30) && has(extended, 31) && has(cpuid(7)[2], 6);
  features.sha = has(extended, 29) && has(basic, 19);  // with SSE4.1
  return features;
}

#elif defined(HASHFRAME_ARM64)

Features detect() {
  Features features{SimdLevel::Neon};
#if defined(__linux__)
  features.sha = (getauxval(AT_HWCAP) & HWCAP_SHA2) != 0;
#elif defined(__APPLE__)
  features.sha = true;
#endif
  return features;
}

#else

Features detect() { return {}; }

#endif

const Features& features() {
  static const Features detected = detect();
  return detected;
}

uint64_t drawSeed() {
#ifdef _WIN32
  std::random_device device;
  return (uint64_t{device()} << 32) | device();
#else
  // Not std::random_device, which would tie a static libstdc++ to a newer glibc than AWS Lambda has.
  uint64_t seed = 0;
  if (getentropy(&seed, sizeof seed) == 0) return seed;
  return static_cast<uint64_t>(std::chrono::steady_clock::now().time_since_epoch().count()) * 0x9E3779B97F4A7C15;
#endif
}

}  // namespace

bool cpuSupports(SimdLevel level) {
  if (level == SimdLevel::Avx2) return features().avx2;
  if (level == SimdLevel::Avx512) return features().avx512;
  return level == SimdLevel::Scalar || level == features().baseline;
}

bool usesShaInstructions(SimdLevel level) { return level != SimdLevel::Scalar && features().sha; }

uint64_t processSeed() {
  static const uint64_t seed = drawSeed();
  return seed;
}

}  // namespace hashframe
