#include "formats/parquet/read/values.h"

#include <array>

#include "column/variant.h"
#include "formats/parquet/read/convert.h"
#include "formats/parquet/read/encodings.h"
#include "formats/parquet/read/unpack.h"
#include "platform/threads.h"

namespace hashframe::parquet {
namespace {

void readBooleans(Encoding encoding, Span bytes, size_t count, uint8_t* to) {
  if (encoding == Encoding::Plain) return unpackBits(takeBytes(bytes, (count + 7) / 8), 1, 0, to, count);
  expect(encoding == Encoding::Rle, "a page has an encoding that its type cannot have");
  HybridReader(takeCounted(bytes), 1).read(to, count);
  for (size_t i = 0; i < count; i++) to[i] &= 1;
}

// Values of one stored width, as PLAIN lays them out.
const uint8_t* asPlain(const Leaf& leaf, Encoding encoding, Span bytes, size_t count, ByteRun& scratch) {
  const size_t width = leaf.storedWidth();
  if (encoding == Encoding::Plain) return takeBytes(bytes, uint64_t{count} * width).data;
  if (encoding == Encoding::ByteStreamSplit) {
    joinStreams(bytes, width, scratch.room(bytes.size), count);
  } else if (encoding == Encoding::DeltaBinaryPacked && leaf.physical == Physical::Int32) {
    readDeltas(bytes, reinterpret_cast<uint32_t*>(scratch.room(4 * count)), count);
  } else if (encoding == Encoding::DeltaBinaryPacked && leaf.physical == Physical::Int64) {
    readDeltas(bytes, reinterpret_cast<uint64_t*>(scratch.room(8 * count)), count);
  } else {
    expect(leaf.physical == Physical::FixedBytes, "a page has an encoding that its type cannot have");
    readByteArrays(encoding, bytes, count, [&](Span value) {
      expect(value.size == width && scratch.size() + width <= kMaxPageBytes,
             "a value has another length than its column");
      scratch.add(value);
    });
    scratch.cutTo(0);
  }
  return scratch.data();
}

template <class Use>
void forCodes(Span bytes, size_t count, size_t limit, Use use) {
  const unsigned width = *takeBytes(bytes, 1).data;
  HybridReader reader(bytes, width);
  forBatches({0, count}, [&](Rows rows) {
    uint32_t codes[kBatch];
    reader.read(codes, rows.count);
    uint32_t beyond = 0;
    for (size_t i = 0; i < rows.count; i++) beyond |= static_cast<uint32_t>(codes[i] >= static_cast<uint32_t>(limit));
    expect(beyond == 0, "a page has a code that its dictionary lacks");
    use(rows, codes);
  });
}

template <class T>
void gather(Span bytes, size_t count, const Column& dictionary, uint8_t* to) {
  forCodes(bytes, count, dictionary.length, [from = dictionary.as<T>(), to](Rows rows, const uint32_t* codes) {
    T* out = reinterpret_cast<T*>(to) + rows.begin;
    for (size_t i = 0; i < rows.count; i++) out[i] = from[codes[i]];
  });
}

}  // namespace

bool readFixed(const Leaf& leaf, Encoding encoding, Span bytes, size_t count, uint8_t* to, ByteRun& scratch) {
  if (leaf.physical == Physical::Boolean) {
    readBooleans(encoding, bytes, count, to);
  } else if (leaf.physical == Physical::ByteArray) {
    readByteArrays(encoding, bytes, count, [&](Span value) { convertDecimal(value, std::exchange(to, to + 16)); });
  } else {
    return convertValues(leaf, asPlain(leaf, encoding, bytes, count, scratch), count, to);
  }
  return true;
}

void readText(const Leaf& leaf, Encoding encoding, Span bytes, size_t count, uint32_t* ends, TextOut& out,
              ByteRun& scratch) {
  TextOut own = out;  // A local copy, which the stores below cannot alias.
  const auto add = [&](Span value) {
    if (own.used + value.size <= own.capacity) std::memmove(own.bytes + own.used, value.data, value.size);
    own.used += value.size;
    expect(own.used <= kMaxPageBytes, "a page holds more than 2 GiB of text, which is the limit");
    *ends++ = static_cast<uint32_t>(own.used);
  };
  if (leaf.physical == Physical::ByteArray) {
    readByteArrays(encoding, bytes, count, add);
  } else {
    const uint8_t* from = asPlain(leaf, encoding, bytes, count, scratch);
    char uuid[36];
    for (size_t i = 0; i < count; i++, from += leaf.fixedBytes) {
      add(leaf.uuid ? Span::of({uuid, static_cast<size_t>(printUuid(uuid, from) - uuid)})
                    : Span{from, leaf.fixedBytes});
    }
  }
  out = own;
}

void readCodes(Span bytes, size_t count, size_t limit, uint32_t* to) {
  forCodes(bytes, count, limit,
           [to](Rows rows, const uint32_t* codes) { std::copy_n(codes, rows.count, to + rows.begin); });
}

void readThroughDictionary(Span bytes, size_t count, const Column& dictionary, uint8_t* to) {
  if (dictionary.type.storage == Storage::Bool) {
    return forCodes(bytes, count, dictionary.length, [&](Rows rows, const uint32_t* codes) {
      for (size_t i = 0; i < rows.count; i++)
        to[rows.begin + i] = static_cast<uint8_t>(getBit(dictionary.as<uint8_t>(), codes[i]));
    });
  }
  switch (sizeOf(dictionary.type.element()) * dictionary.type.elementsFor(1)) {
    case 1: return gather<uint8_t>(bytes, count, dictionary, to);
    case 2: return gather<uint16_t>(bytes, count, dictionary, to);
    case 4: return gather<uint32_t>(bytes, count, dictionary, to);
    case 8: return gather<uint64_t>(bytes, count, dictionary, to);
    default: return gather<std::array<uint64_t, 2>>(bytes, count, dictionary, to);
  }
}

}  // namespace hashframe::parquet
