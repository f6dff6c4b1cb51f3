#include <memory>

#include "column/build.h"
#include "column/read.h"
#include "hash/blocks.h"
#include "hash/hash.h"
#include "hash/xxh.h"
#include "platform/simd.h"

namespace hashframe {
namespace {

constexpr size_t kDigestBytes[] = {32, 20, 16, 16};

void xxh128(Span message, uint8_t* digest) {
  XXH128_canonical_t canonical;
  XXH128_canonicalFromHash(&canonical, XXH3_128bits(message.data, message.size));
  store(digest, canonical);
}

void digestBatch(const RowBuffer& rows, Digest digest, SimdLevel level, uint8_t* digests) {
  switch (digest) {
    case Digest::Sha256: return sha256Rows(rows, level, digests);
    case Digest::Sha1: return sha1Rows(rows, digests);
    case Digest::Md5: return md5Rows(rows, digests);
    default:
      for (size_t i = 0; i < rows.count(); i++) xxh128(rows.row(i), digests + 16 * i);
  }
}

void writeHex(SimdLevel level, Span bytes, uint8_t* to) {
  dispatch(level, [=](auto) {
    const auto digit = [](uint8_t nibble) { return static_cast<uint8_t>(nibble + (nibble < 10 ? '0' : 'a' - 10)); };
    for (size_t i = 0; i < bytes.size; i++) {
      const uint8_t byte = bytes.data[i];
      to[2 * i] = digit(byte >> 4);
      to[2 * i + 1] = digit(byte & 15);
    }
  });
}

void storeOffsets(const NewColumn& column, Rows rows, size_t cellSize) {
  auto* offsets = column.offsets.as<int32_t>();
  for (size_t row = rows.begin + 1; row <= rows.end(); row++) offsets[row] = static_cast<int32_t>(row * cellSize);
}

// Writes the hex of one batch of `size`-byte values into a string column.
void storeHex(SimdLevel level, const NewColumn& column, Rows rows, const uint8_t* bytes, size_t size) {
  writeHex(level, {bytes, rows.count * size}, column.values.as<uint8_t>() + rows.begin * 2 * size);
  storeOffsets(column, rows, 2 * size);
}

void xxh128Rows(const Settings& settings, const Columns& columns, const std::vector<Span>& names, uint8_t* digests) {
  forChunks(chunkedByBytes(settings, columns), columns[0].length, [&](Rows chunk, size_t) {
    RowEncoder encoder(settings, columns, names);
    forBatches(chunk, [&](Rows rows) {
      digestBatch(encoder.write(rows), Digest::Xxh128, settings.simd, digests + 16 * rows.begin);
    });
  });
}

}  // namespace

NewColumn digestRows(const Context& context, const Columns& columns, Digest digest,
                     const std::optional<TextFormat>& format, const std::vector<Span>& names) {
  const Settings& settings = context.settings;
  const size_t size = kDigestBytes[static_cast<size_t>(digest)];
  const NewColumn result = allocateText(context, columns[0].length, uint64_t{columns[0].length} * 2 * size);
  forChunks(chunkedByBytes(settings, columns), columns[0].length, [&](Rows chunk, size_t) {
    std::unique_ptr<RowWriter> writer;
    if (format) {
      writer = std::make_unique<RowJoiner>(settings, columns, *format);
    } else {
      writer = std::make_unique<RowEncoder>(settings, columns, names);
    }
    forBatches(chunk, [&](Rows rows) {
      uint8_t digests[kBatch * 32];
      digestBatch(writer->write(rows), digest, settings.simd, digests);
      storeHex(settings.simd, result, rows, digests, size);
    });
  });
  return result;
}

NewColumn digestCells(const Context& context, const Columns& columns, const std::vector<Span>& names) {
  const size_t length = columns[0].length;
  const NewColumn result = allocateText(context, length, uint64_t{length} * 16);
  xxh128Rows(context.settings, columns, names, result.values.as<uint8_t>());
  storeOffsets(result, {0, length}, 16);
  return result;
}

NewColumn wordsToHex(const Context& context, const Column& words) {
  const NewColumn result = allocateText(context, words.length, uint64_t{words.length} * 16);
  forChunks(context.settings, words.length, [&](Rows chunk, size_t) {
    forBatches(chunk, [&](Rows rows) {
      uint64_t bigEndian[kBatch];
      readWords(words, rows, bigEndian);
      for (size_t i = 0; i < rows.count; i++) bigEndian[i] = swapBytes(bigEndian[i]);
      storeHex(context.settings.simd, result, rows, reinterpret_cast<const uint8_t*>(bigEndian), 8);
    });
  });
  return result;
}

std::string fingerprint(const Settings& settings, const Columns& columns, bool ordered) {
  using RowDigest = std::array<uint64_t, 2>;
  const Buffer<RowDigest> digests(settings, columns[0].length);
  auto* bytes = reinterpret_cast<uint8_t*>(digests.data());
  xxh128Rows(settings, columns, {}, bytes);
  if (!ordered) {
    std::sort(digests.begin(), digests.end(), [](const RowDigest& a, const RowDigest& b) {
      // NOLINTNEXTLINE(clang-analyzer-cplusplus.Move): it loses track inside std::sort
      return a[0] != b[0] ? swapBytes(a[0]) < swapBytes(b[0]) : swapBytes(a[1]) < swapBytes(b[1]);
    });
  }
  uint8_t whole[16];
  xxh128({bytes, digests.bytes()}, whole);
  std::string hex(32, '0');
  writeHex(settings.simd, {whole, 16}, reinterpret_cast<uint8_t*>(hex.data()));
  return hex;
}

}  // namespace hashframe
