#include "column/take.h"

#include "column/build.h"
#include "platform/memory.h"
#include "platform/simd.h"

namespace hashframe {
namespace {

struct Bytes16 {
  uint64_t low;
  uint64_t high;

  void operator&=(int32_t mask) { *this = mask == 0 ? Bytes16{} : *this; }
};

#ifdef HASHFRAME_X64
// Where a vector's rows lie within two vectors of the column, as after a mild filter, one shuffle gathers them.
// Returns how many rows it took before that failed.
template <class T>
HASHFRAME_AVX512 size_t shuffleNearRows(const T* from, size_t length, const int32_t* at, size_t count, T* out) {
  constexpr size_t kLanes = 64 / sizeof(T);
  constexpr auto kUsed = static_cast<__mmask16>((1U << kLanes) - 1);
  size_t i = 0;
  for (; i + kLanes <= count; i += kLanes) {
    const size_t first = static_cast<uint32_t>(at[i]);
    const __m512i rows = _mm512_maskz_loadu_epi32(kUsed, at + i);
    const __m512i steps = _mm512_sub_epi32(rows, _mm512_set1_epi32(static_cast<int32_t>(first)));
    if (first + 2 * kLanes > length || _mm512_mask_cmpge_epu32_mask(kUsed, steps, _mm512_set1_epi32(2 * kLanes)) != 0)
      break;
    const __m512i low = _mm512_loadu_si512(from + first);
    const __m512i high = _mm512_loadu_si512(from + first + kLanes);
    _mm512_storeu_si512(out + i, sizeof(T) == 4 ? _mm512_permutex2var_epi32(low, steps, high)
                                                : _mm512_permutex2var_epi64(
                                                      low, _mm512_cvtepu32_epi64(_mm512_castsi512_si256(steps)), high));
  }
  return i;
}

// The same with AVX2, which shuffles 32-bit words within one vector only.
template <class T>
HASHFRAME_AVX2 size_t blendNearRows(const T* from, size_t length, const int32_t* at, size_t count, T* out) {
  constexpr size_t kLanes = 32 / sizeof(T);
  size_t i = 0;
  for (; i + 8 <= count; i += kLanes) {
    const size_t first = static_cast<uint32_t>(at[i]);
    __m256i steps = _mm256_sub_epi32(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(at + i)),
                                     _mm256_set1_epi32(static_cast<int32_t>(first)));
    if constexpr (sizeof(T) == 8) steps = _mm256_permutevar8x32_epi32(steps, _mm256_setr_epi32(0, 0, 1, 1, 2, 2, 3, 3));
    if (first + 2 * kLanes > length || _mm256_testz_si256(steps, _mm256_set1_epi32(-2 * int{kLanes})) == 0) break;
    if constexpr (sizeof(T) == 8)
      steps = _mm256_or_si256(_mm256_slli_epi32(steps, 1), _mm256_set1_epi64x(int64_t{1} << 32));
    const auto* window = reinterpret_cast<const float*>(from + first);
    const __m256 low = _mm256_permutevar8x32_ps(_mm256_loadu_ps(window), steps);
    const __m256 high = _mm256_permutevar8x32_ps(_mm256_loadu_ps(window + 8), steps);
    const __m256 isHigh = _mm256_castsi256_ps(_mm256_slli_epi32(steps, 28));
    _mm256_storeu_ps(reinterpret_cast<float*>(out + i), _mm256_blendv_ps(low, high, isHigh));
  }
  return i;
}
#endif

// A gap gets some other row's value at first. Files are written from these buffers, so it must not stay there.
template <class T>
void gatherFixed([[maybe_unused]] SimdLevel level, const Column& column, const int32_t* at, Rows chunk, bool gaps,
                 void* to) {
  const T* from = column.as<T>();
  T* out = static_cast<T*>(to) + chunk.begin;
  const size_t last = column.length - 1;
  const bool large = column.length * sizeof(T) > (size_t{1} << 18);
  forBatches({0, chunk.count}, [=](Rows rows) {
    size_t i = rows.begin;
#ifdef HASHFRAME_X64
    if constexpr (sizeof(T) == 4 || sizeof(T) == 8) {
      if (level == SimdLevel::Avx512) i += shuffleNearRows(from, last + 1, at + i, rows.count, out + i);
      if (level == SimdLevel::Avx2) i += blendNearRows(from, last + 1, at + i, rows.count, out + i);
    }
#endif
    if (large && isScattered(at + rows.begin, rows.count)) {
      for (const size_t end = std::min(rows.end(), chunk.count - std::min(chunk.count, kPrefetchAhead)); i < end; i++) {
        prefetch(from + clampRow(at[i + kPrefetchAhead], last));
        out[i] = from[clampRow(at[i], last)];
      }
    }
    for (; i < rows.end(); i++) out[i] = from[clampRow(at[i], last)];
    if (!gaps) return;
    for (i = rows.begin; i < rows.end(); i++) out[i] &= ~(at[i] >> 31);
  });
}

// With no source, the result tells which positions are in range.
void gatherBits(const uint8_t* from, size_t length, const int32_t* at, Rows chunk, uint8_t* to) {
  forBatches(chunk, [=](Rows rows) {
    uint8_t clear[kBatch];
    const int32_t* batch = at + (rows.begin - chunk.begin);
    const auto limit = static_cast<uint32_t>(length);
    for (size_t i = 0; i < rows.count; i++) clear[i] = static_cast<uint8_t>(static_cast<uint32_t>(batch[i]) >= limit);
    if (from != nullptr) {
      for (size_t i = 0; i < rows.count; i++)
        clear[i] |= static_cast<uint8_t>(!getBit(from, clampRow(batch[i], length - 1)));
    }
    markPresent(to, rows, clear);
  });
}

Block allocateGathered(const Context& context, const Column& column, size_t rows) {
  const Type& type = column.type;
  return column.length > 0 && type.storage != Storage::Bool
             ? context.allocateForParts(type.element(), type.elementsFor(rows))
             : allocateValues(context, type, rows, false);
}

void gatherValues(const Settings& settings, const Column& column, const int32_t* at, Rows rows, bool gaps,
                  const Block& values) {
  const Type& type = column.type;
  if (type.storage == Storage::Bool)
    return gatherBits(column.as<uint8_t>(), column.length, at, rows, values.as<uint8_t>());
  prefaultPart(settings, values, sizeOf(type.element()), type.elementsFor(rows.begin), type.elementsFor(rows.count));
  const SimdLevel level = settings.simd;
  void* to = values.data;
  switch (sizeOf(type.element()) * type.elementsFor(1)) {
    case 1: return gatherFixed<uint8_t>(level, column, at, rows, gaps, to);
    case 2: return gatherFixed<uint16_t>(level, column, at, rows, gaps, to);
    case 4: return gatherFixed<uint32_t>(level, column, at, rows, gaps, to);
    case 8: return gatherFixed<uint64_t>(level, column, at, rows, gaps, to);
    default: return gatherFixed<Bytes16>(level, column, at, rows, gaps, to);
  }
}

}  // namespace

std::vector<NewColumn> take(const Context& context, const Columns& columns, const Selection& selection) {
  const size_t length = columns[0].length;
  const bool gaps = selection.hasGaps();
  std::vector<NewColumn> results;
  for (const Column& column : columns) {
    const Type& type = column.type;
    NewColumn result = type.hasOffsets() ? takeText(context, column, selection)
                                         : NewColumn{allocateGathered(context, column, selection.count()), {}, {}};
    if (gaps || column.validity != nullptr) result.validity = allocateBitmap(context, selection.count());
    results.push_back(result);
  }
  if (length == 0) return results;
  // All columns go chunk by chunk, so the positions are read from memory once.
  selection.forChunks([&](Rows rows, size_t, const int32_t* at) {
    for (size_t c = 0; c < columns.size(); c++) {
      if (!columns[c].type.hasOffsets()) gatherValues(context.settings, columns[c], at, rows, gaps, results[c].values);
      if (results[c].validity.exists())
        gatherBits(columns[c].validity, length, at, rows, results[c].validity.as<uint8_t>());
    }
  });
  return results;
}

}  // namespace hashframe
