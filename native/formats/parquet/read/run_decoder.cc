#include "formats/parquet/read/run_decoder.h"

#include "column/build.h"
#include "formats/parquet/read/convert.h"
#include "formats/parquet/read/encodings.h"
#include "spelling/utf8.h"

namespace hashframe::parquet {
namespace {

// A count is only a claim until its page is decoded, so no large array is touched before that.
Block allocateLazily(const Context& context, Element element, uint64_t count) {
  return count * sizeOf(element) <= (64 << 20) ? context.allocateToFill(element, count)
                                               : context.allocate(element, count);
}

// Returns how many levels are the highest.
size_t readLevels(const Page& page, Span& body, Encoding encoding, Span apart, uint8_t highest, uint8_t* to) {
  const size_t count = page.count;
  if (highest == 0) return count;
  if (page.levelsApart || encoding == Encoding::Rle) {
    HybridReader(page.levelsApart ? apart : takeCounted(body), bitWidth(highest)).read(to, count);
  } else {
    expect(encoding == Encoding::BitPacked, "a page has levels in an encoding that is not known");
    readOldLevels(body, bitWidth(highest), to, count);
  }
  uint8_t most = 0;
  size_t full = 0;
  // A count of one byte is summed many at a time.
  for (size_t at = 0; at < count; at += 240) {
    uint8_t some = 0;
    for (size_t i = at; i < std::min(count, at + 240); i++) {
      most = std::max(most, to[i]);
      some += static_cast<uint8_t>(to[i] == highest);
    }
    full += some;
  }
  expect(most <= highest, "a page has a level that is deeper than its column");
  return full;
}

// Moves the values apart, from the last. An entry without one gets zeros, or for text the end before it.
template <size_t Width>
void spread(uint8_t* values, const uint8_t* levels, uint8_t highest, size_t count, size_t present, bool ends) {
  for (size_t i = count; i-- > 0 && present <= i;) {
    const bool full = levels[i] == highest;
    if (full || ends) {
      std::memmove(values + i * Width, values + present * Width - Width, Width);
    } else {
      std::memset(values + i * Width, 0, Width);
    }
    present -= static_cast<size_t>(full);
  }
}

void checkUtf8(Span text, const int32_t* offsets, size_t count) {
  bool whole = firstInvalidByte(text) == text.size;
  for (size_t i = 0; i < count && static_cast<size_t>(offsets[i]) < text.size; i++)
    whole &= (text.data[offsets[i]] & 0xC0) != 0x80;
  expect(whole, "its text is not UTF-8; the type binary reads it as bytes");
}

}  // namespace

RunDecoder::RunDecoder(const Context& context, const Run& run, DecodedRun& result) : run_(run), result_(result) {
  const Leaf& leaf = run.leaf;
  const Type& type = leaf.type;
  checkLeaf(leaf);
  const bool codes = type.hasOffsets() && !run.pages.empty() && run.pages[0].isCoded();
  uint64_t count = 0;
  uint64_t bytes = 0;
  for (const Page& page : run.pages) {
    expect(page.count <= kMaxPageValues, "a page has more than 134,217,728 values, which is the limit");
    expect(page.size == 0 || canUnpackTo(page.codec, page.body, page.size),
           "a page cannot unpack to the size that its header says");
    require(!type.hasOffsets() || page.isCoded() == codes, "a run mixes codes and text");
    count += page.count;
    bytes += page.size;
  }
  require(!run.dictionary || run.dictionary->type.storage == type.storage,
          "a dictionary is of another type than its column");
  expect(count < kMaxRows && bytes <= kMaxPageBytes, "its pages pass 2 GiB, which is the limit");
  plainText_ = type.hasOffsets() && !codes;
  width_ = type.hasOffsets() ? 4 : sizeOf(type.element()) * type.elementsFor(1);
  work_ = bytes + count * width_;
  result.count = count;
  if (plainText_) {
    result.column.values =
        allocateLazily(context, Element::Uint8, leaf.uuid ? std::min(bytes * 9 / 4, 36 * count) : bytes);
    result.column.offsets = allocateLazily(context, Element::Int32, count + 1);
  } else if (type.storage == Storage::Bool) {
    result.column.values = allocateBitmap(context, count);
  } else if (run.into.size > 0) {
    require(run.into.size == count * width_, "a run does not fit its room");
    result.column.values.data = const_cast<uint8_t*>(run.into.data);
  } else {
    result.column.values = codes ? allocateLazily(context, Element::Int32, count)
                                 : allocateLazily(context, type.element(), type.elementsFor(count));
  }
  if (leaf.maxDefinition > 0) result.column.validity = allocateBitmap(context, count);
  if (run.keepsLevels) result.definitions = context.allocate(Element::Uint8, count);
  if (run.keepsLevels || leaf.maxRepetition > 0) result.repetitions = context.allocate(Element::Uint8, count);
}

bool RunDecoder::makeRoom(const Context& context) {
  if (text_.used <= text_.capacity) return false;
  result_.column.values = allocateLazily(context, Element::Uint8, text_.used);
  return true;
}

// Pages of text are the largest by far. They are unpacked where the text goes, which then only moves up.
Span RunDecoder::unpack(const Page& page, Scratch& scratch) const {
  if (page.size == 0) return Span::empty();
  if (page.codec == Codec::None) return page.body;
  const bool inPlace = plainText_ && run_.leaf.physical == Physical::ByteArray && page.encoding == Encoding::Plain &&
                       text_.used + page.size <= text_.capacity;
  uint8_t* to = inPlace ? text_.bytes + text_.used : scratch.page.room(page.size);
  decompress(page.codec, page.body, to, page.size);
  return {to, page.size};
}

void RunDecoder::readValues(const Page& page, Span bytes, size_t count, uint8_t* to, Scratch& scratch) {
  const Leaf& leaf = run_.leaf;
  if (plainText_)
    return readText(leaf, page.encoding, bytes, count, reinterpret_cast<uint32_t*>(to), text_, scratch.values);
  if (!page.isCoded()) {
    result_.timesFit &= readFixed(leaf, page.encoding, bytes, count, to, scratch.values);
    return;
  }
  expect(run_.dictionary.has_value(), "a page has codes, but there is no dictionary");
  if (leaf.type.hasOffsets()) return readCodes(bytes, count, run_.dictionary->length, reinterpret_cast<uint32_t*>(to));
  readThroughDictionary(bytes, count, *run_.dictionary, to);
}

void RunDecoder::decode(Scratch& scratch) {
  const Leaf& leaf = run_.leaf;
  const NewColumn& column = result_.column;
  uint8_t* definitions = run_.keepsLevels ? result_.definitions.as<uint8_t>() : scratch.levels.room(result_.count);
  uint8_t* values =
      leaf.type.storage == Storage::Bool ? scratch.booleans.room(result_.count) : column.values.as<uint8_t>();
  if (plainText_) {
    text_ = {values, column.values.count, 0};
    column.offsets.as<int32_t>()[0] = 0;
    values = column.offsets.as<uint8_t>() + 4;
  }
  size_t done = 0;
  size_t allPresent = 0;
  for (const Page& page : run_.pages) {
    Span body = unpack(page, scratch);
    if (leaf.maxRepetition > 0)
      readLevels(page, body, page.repetitionEncoding, page.repetitions, leaf.maxRepetition,
                 result_.repetitions.as<uint8_t>() + done);
    const size_t present =
        readLevels(page, body, page.definitionEncoding, page.definitions, leaf.maxDefinition, definitions + done);
    uint8_t* to = values + done * width_;
    if (present > 0) readValues(page, body, present, to, scratch);
    const auto move = width_ == 1   ? spread<1>
                      : width_ == 2 ? spread<2>
                      : width_ == 4 ? spread<4>
                      : width_ == 8 ? spread<8>
                                    : spread<16>;
    move(to, definitions + done, leaf.maxDefinition, page.count, present, plainText_);
    done += page.count;
    allPresent += present;
  }
  finish(definitions, allPresent, values);
}

void RunDecoder::finish(const uint8_t* definitions, size_t present, const uint8_t* booleans) {
  NewColumn& column = result_.column;
  const Leaf& leaf = run_.leaf;
  if (present == result_.count) column.validity = {};
  forBatches({0, result_.count}, [&](Rows rows) {
    const auto mark = [rows](const uint8_t* bytes, uint8_t set, const Block& bits) {
      uint8_t clear[kBatch];
      for (size_t i = 0; i < rows.count; i++) clear[i] = static_cast<uint8_t>(bytes[rows.begin + i] != set);
      markPresent(bits.as<uint8_t>(), rows, clear);
    };
    if (column.validity.exists()) mark(definitions, leaf.maxDefinition, column.validity);
    if (leaf.type.storage == Storage::Bool) mark(booleans, 1, column.values);
  });
  if (!plainText_ || text_.used > text_.capacity) return;
  if (leaf.type.storage == Storage::String)
    checkUtf8({text_.bytes, static_cast<size_t>(text_.used)}, column.offsets.as<int32_t>(), result_.count);
}

}  // namespace hashframe::parquet
