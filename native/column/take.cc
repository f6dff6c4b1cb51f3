#include "column/take.h"

#include <atomic>
#include <numeric>

#include "column/build.h"
#include "platform/error.h"
#include "platform/simd.h"

namespace hashframe {
namespace {

constexpr size_t kAhead = 24;  // rows between a prefetch and its use

struct Bytes16 {
  uint64_t low;
  uint64_t high;
};

// Throws on a position out of range, and tells whether any is -1.
bool checkPositions(const Settings& settings, Positions positions, size_t length) {
  std::atomic<bool> gaps{false};
  forChunks(settings, positions.count, [&](Rows rows, size_t) {
    int32_t low = 0;
    int32_t high = -1;
    dispatch(settings.simd, [&low, &high, rows, at = positions.data](auto) {
      int32_t least = 0;
      int32_t most = -1;
      for (size_t i = rows.begin; i < rows.end(); i++) {
        least = std::min(least, at[i]);
        most = std::max(most, at[i]);
      }
      low = least;
      high = most;
    });
    if (low < -1 || high >= static_cast<int64_t>(length)) {
      throw Error(Fault::Range, "position " + std::to_string(low < -1 ? low : high) + " is out of range for " +
                                    std::to_string(length) + " rows");
    }
    if (low < 0) gaps = true;
  });
  return gaps;
}

// The positions may be the user's, so each is clamped again as it is used. `last` is the highest row.
size_t clampRow(int32_t position, size_t last) { return std::min<size_t>(static_cast<uint32_t>(position), last); }

// Rows that lie close together are already streamed in by the hardware.
bool isScattered(const int32_t* at, Rows rows) {
  const size_t step = std::min<size_t>(rows.count - 1, 16);
  return static_cast<uint32_t>(at[rows.begin + step]) - static_cast<uint32_t>(at[rows.begin]) > 256;
}

template <class T>
void gatherFixed(const Column& column, const int32_t* at, Rows chunk, void* to) {
  const T* from = column.as<T>();
  T* out = static_cast<T*>(to);
  const size_t last = column.length - 1;
  const bool large = column.length * sizeof(T) > (size_t{1} << 18);
  forBatches(chunk, [=](Rows rows) {
    size_t i = rows.begin;
    if (large && isScattered(at, rows)) {
      for (const size_t end = std::min(rows.end(), chunk.end() - std::min(chunk.end(), kAhead)); i < end; i++) {
        prefetch(from + clampRow(at[i + kAhead], last));
        out[i] = from[clampRow(at[i], last)];
      }
    }
    for (; i < rows.end(); i++) out[i] = from[clampRow(at[i], last)];
  });
}

// With no source, the result tells which positions are in range.
void gatherBits(const uint8_t* from, size_t length, const int32_t* at, Rows chunk, uint8_t* to) {
  forBatches(chunk, [=](Rows rows) {
    uint8_t clear[kBatch];
    const int32_t* batch = at + rows.begin;
    const auto limit = static_cast<uint32_t>(length);
    for (size_t i = 0; i < rows.count; i++) clear[i] = static_cast<uint8_t>(static_cast<uint32_t>(batch[i]) >= limit);
    if (from != nullptr) {
      for (size_t i = 0; i < rows.count; i++)
        clear[i] |= static_cast<uint8_t>(!getBit(from, clampRow(batch[i], length - 1)));
    }
    markPresent(to, rows, clear);
  });
}

void gatherValues(const Column& column, const int32_t* at, Rows rows, void* to) {
  if (column.type.storage == Storage::Bool) {
    return gatherBits(column.as<uint8_t>(), column.length, at, rows, static_cast<uint8_t*>(to));
  }
  switch (sizeOf(column.type.element()) * column.type.elementsFor(1)) {
    case 1: return gatherFixed<uint8_t>(column, at, rows, to);
    case 2: return gatherFixed<uint16_t>(column, at, rows, to);
    case 4: return gatherFixed<uint32_t>(column, at, rows, to);
    case 8: return gatherFixed<uint64_t>(column, at, rows, to);
    default: return gatherFixed<Bytes16>(column, at, rows, to);
  }
}

// A gap got some other row's value. Files are written from these buffers, so it must not stay there.
void clearGaps(const Type& type, const int32_t* at, Rows rows, void* to) {
  auto* bytes = static_cast<uint8_t*>(to);
  const auto clear = [=](auto* values) {
    using T = std::decay_t<decltype(*values)>;
    for (size_t i = rows.begin; i < rows.end(); i++) values[i] &= static_cast<T>(~(at[i] >> 31));
  };
  if (type.storage == Storage::Bool || type.storage == Storage::Decimal) {
    for (size_t i = rows.begin; i < rows.end(); i++) {
      if (at[i] < 0 && type.storage == Storage::Bool) bytes[i / 8] &= static_cast<uint8_t>(~(1U << (i % 8)));
      if (at[i] < 0 && type.storage == Storage::Decimal) std::memset(bytes + 16 * i, 0, 16);
    }
    return;
  }
  switch (sizeOf(type.element())) {
    case 1: return clear(bytes);
    case 2: return clear(static_cast<uint16_t*>(to));
    case 4: return clear(static_cast<uint32_t*>(to));
    default: return clear(static_cast<uint64_t*>(to));
  }
}

void gatherSpans(const Column column, const int32_t* at, Rows rows, bool scattered, Span* spans) {
  if (scattered) {
    for (size_t i = rows.begin; i < rows.end(); i++) prefetch(column.offsets + clampRow(at[i], column.length));
  }
  for (size_t i = 0; i < rows.count; i++) {
    const auto row = static_cast<uint32_t>(at[rows.begin + i]);
    spans[i] = column.span(std::min<size_t>(row, column.length - 1));
    spans[i].size = row < column.length ? spans[i].size : 0;
  }
}

uint8_t* copyCells(const CellCopier copier, const Span* spans, size_t count, bool scattered, uint8_t* to,
                   const uint8_t* end, const uint8_t* base, int32_t* offsets) {
  for (size_t i = 0; i < count; i++) {
    if (scattered && i + kAhead < count) prefetch(spans[i + kAhead].data);
    to = copier.append(to, end, spans[i]);
    offsets[i] = static_cast<int32_t>(to - base);
  }
  return to;
}

NewColumn takeText(const Context& context, const Column& column, Positions positions) {
  if (column.length == 0) return allocateText(context, positions.count, 0);
  const auto forSpans = [&](Rows chunk, auto use) {
    forBatches(chunk, [&](Rows rows) {
      Span spans[kBatch];
      const bool scattered = column.length > (1 << 15) && isScattered(positions.data, rows);
      gatherSpans(column, positions.data, rows, scattered, spans);
      use(rows, spans, scattered);
    });
  };
  const std::vector<uint64_t> starts = chunkStarts(context.settings, positions.count, [&](Rows chunk) {
    uint64_t bytes = 0;
    forSpans(chunk, [&](Rows rows, const Span* spans, bool) {
      bytes =
          std::accumulate(spans, spans + rows.count, bytes, [](uint64_t sum, Span span) { return sum + span.size; });
    });
    return bytes;
  });
  const NewColumn result = allocateText(context, positions.count, starts.back());
  auto* base = result.values.as<uint8_t>();
  forChunks(context.settings, positions.count, [&](Rows chunk, size_t number) {
    uint8_t* to = base + starts[number];
    forSpans(chunk, [&](Rows rows, const Span* spans, bool scattered) {
      to = copyCells(CellCopier(column.text()), spans, rows.count, scattered, to, base + starts[number + 1], base,
                     result.offsets.as<int32_t>() + rows.begin + 1);
    });
  });
  return result;
}

}  // namespace

std::vector<NewColumn> take(const Context& context, const Columns& columns, Positions positions) {
  const size_t length = columns[0].length;
  const bool gaps = checkPositions(context.settings, positions, length);
  std::vector<NewColumn> results;
  for (const Column& column : columns) {
    const Type& type = column.type;
    NewColumn result = type.hasOffsets()
                           ? takeText(context, column, positions)
                           : NewColumn{context.allocate(type.element(), type.elementsFor(positions.count)), {}, {}};
    if (gaps || column.validity != nullptr) result.validity = allocateBitmap(context, positions.count);
    results.push_back(result);
  }
  if (length == 0) return results;
  // All columns go chunk by chunk, so the positions are read from memory once.
  forChunks(context.settings, positions.count, [&](Rows rows, size_t) {
    for (size_t c = 0; c < columns.size(); c++) {
      if (!columns[c].type.hasOffsets()) gatherValues(columns[c], positions.data, rows, results[c].values.data);
      if (gaps && !columns[c].type.hasOffsets())
        clearGaps(columns[c].type, positions.data, rows, results[c].values.data);
      if (results[c].validity.exists()) {
        gatherBits(columns[c].validity, length, positions.data, rows, results[c].validity.as<uint8_t>());
      }
    }
  });
  return results;
}

}  // namespace hashframe
