// One algorithm over the SHA instructions of x64 and of ARMv8.
#include "hash/sha256.h"
#include "platform/simd.h"

#if defined(HASHFRAME_X64)
#define HASHFRAME_SHA HASHFRAME_TARGET("sha,sse4.1")
#elif defined(HASHFRAME_ARM64) && defined(__clang__)
#define HASHFRAME_SHA HASHFRAME_TARGET("sha2")
#elif defined(HASHFRAME_ARM64)
#define HASHFRAME_SHA HASHFRAME_TARGET("+crypto")
#endif

#ifdef HASHFRAME_SHA

namespace hashframe {
namespace {

#if defined(HASHFRAME_X64)

using Words = __m128i;

HASHFRAME_SHA inline Words add(Words a, Words b) { return _mm_add_epi32(a, b); }
HASHFRAME_SHA inline Words swapEach(Words x) {
  return _mm_shuffle_epi8(x, _mm_set_epi64x(0x0C0D0E0F08090A0B, 0x0405060700010203));
}

// The next four schedule words, from the last sixteen.
HASHFRAME_SHA inline Words extend(Words a, Words b, Words c, Words d) {
  return _mm_sha256msg2_epu32(add(_mm_sha256msg1_epu32(a, b), _mm_alignr_epi8(d, c, 4)), d);
}

// SHA-NI wants the working variables as ABEF and CDGH, with A and C in the top lanes.
struct State {
  Words first, second;

  HASHFRAME_SHA static State start() {
    const uint32_t* h = kSha256Start;
    const uint32_t lanes[8] = {h[5], h[4], h[1], h[0], h[7], h[6], h[3], h[2]};
    return {load<Words>(lanes), load<Words>(lanes + 4)};
  }
  HASHFRAME_SHA void fourRounds(Words input) {
    second = _mm_sha256rnds2_epu32(second, first, input);
    first = _mm_sha256rnds2_epu32(first, second, _mm_unpackhi_epi64(input, input));
  }
  HASHFRAME_SHA void write(uint8_t* digest) const {
    const Words reverse = _mm_set_epi64x(0x0001020304050607, 0x08090A0B0C0D0E0F);
    store(digest, _mm_shuffle_epi8(_mm_unpackhi_epi64(second, first), reverse));
    store(digest + 16, _mm_shuffle_epi8(_mm_unpacklo_epi64(second, first), reverse));
  }
};

#else

using Words = uint32x4_t;

HASHFRAME_SHA inline Words add(Words a, Words b) { return vaddq_u32(a, b); }
HASHFRAME_SHA inline Words swapEach(Words x) { return vreinterpretq_u32_u8(vrev32q_u8(vreinterpretq_u8_u32(x))); }
HASHFRAME_SHA inline Words extend(Words a, Words b, Words c, Words d) {
  return vsha256su1q_u32(vsha256su0q_u32(a, b), c, d);
}

// ABCD and EFGH.
struct State {
  Words first, second;

  HASHFRAME_SHA static State start() { return {vld1q_u32(kSha256Start), vld1q_u32(kSha256Start + 4)}; }
  HASHFRAME_SHA void fourRounds(Words input) {
    const Words before = first;
    first = vsha256hq_u32(first, second, input);
    second = vsha256h2q_u32(second, before, input);
  }
  HASHFRAME_SHA void write(uint8_t* digest) const {
    store(digest, swapEach(first));
    store(digest + 16, swapEach(second));
  }
};

#endif

// One message, partway through a block.
struct Lane {
  State state;
  Words w[4];

  template <size_t Step>
  HASHFRAME_SHA void step(const uint8_t* block) {
    Words& next = w[Step % 4];
    if constexpr (Step < 4) {
      next = swapEach(load<Words>(block + 16 * Step));
    } else {
      next = extend(next, w[(Step + 1) % 4], w[(Step + 2) % 4], w[(Step + 3) % 4]);
    }
    state.fourRounds(add(next, load<Words>(kSha256Rounds + 4 * Step)));
  }

  HASHFRAME_SHA void addTo(State& total) const {
    total = {add(total.first, state.first), add(total.second, state.second)};
  }
};

template <size_t... Steps>
HASHFRAME_SHA void compressOne(State& state, const uint8_t* block, std::index_sequence<Steps...> /*steps*/) {
  Lane lane{state, {}};
  (lane.step<Steps>(block), ...);
  lane.addTo(state);
}

// Each round waits for the one before, so a second message fills the idle cycles.
template <size_t... Steps>
HASHFRAME_SHA void compressTwo(State* states, const uint8_t* a, const uint8_t* b,
                               std::index_sequence<Steps...> /*steps*/) {
  Lane first{states[0], {}};
  Lane second{states[1], {}};
  ((first.step<Steps>(a), second.step<Steps>(b)), ...);
  first.addTo(states[0]);
  second.addTo(states[1]);
}

HASHFRAME_SHA HASHFRAME_FLATTEN void digestPairs(const Blocks* messages, size_t count, uint8_t* digests) {
  constexpr std::make_index_sequence<16> kSteps;
  for (size_t i = 0; i < count; i += 2) {
    const Blocks* pair = messages + i;
    const size_t lanes = std::min<size_t>(2, count - i);
    const size_t shared = lanes == 2 ? std::min(pair[0].count, pair[1].count) : 0;
    State states[2] = {State::start(), State::start()};
    for (size_t b = 0; b < shared; b++) compressTwo(states, pair[0].data + 64 * b, pair[1].data + 64 * b, kSteps);
    for (size_t lane = 0; lane < lanes; lane++) {
      for (size_t b = shared; b < pair[lane].count; b++) compressOne(states[lane], pair[lane].data + 64 * b, kSteps);
      states[lane].write(digests + 32 * (i + lane));
    }
  }
}

}  // namespace

void sha256Hardware(const Blocks* messages, size_t count, uint8_t* digests) { digestPairs(messages, count, digests); }

}  // namespace hashframe

#endif
