#include "formats/codecs/lz4_forms.h"

#include <lz4.h>
#include <lz4frame.h>

#include <memory>

#include "platform/error.h"

namespace hashframe::lz4 {
namespace {

bool startsFrame(Span packed) { return packed.size >= 4 && load<uint32_t>(packed.data) == LZ4F_MAGICNUMBER; }

// How many bytes the block held, or a negative number if it is damaged or holds more than `room`.
int unpackBlock(Span packed, uint8_t* to, size_t room) {
  if (packed.size > INT32_MAX || room > INT32_MAX) return -1;
  return LZ4_decompress_safe(packed.text().data(), reinterpret_cast<char*>(to), static_cast<int>(packed.size),
                             static_cast<int>(room));
}

// Hadoop writes an unpacked size, then blocks that add up to it, each after its packed size; and so on to the end.
bool unpackHadoop(Span packed, uint8_t* to, size_t size) {
  const auto readSize = [&](size_t& number) {
    if (packed.size < 4) return false;
    number = swapBytes32(load<uint32_t>(packed.data));
    packed = {packed.data + 4, packed.size - 4};
    return true;
  };
  for (size_t wanted = 0; readSize(wanted);) {
    if (wanted > size) return false;
    size -= wanted;
    for (size_t length = 0; wanted > 0;) {
      if (!readSize(length) || length > packed.size) return false;
      const int made = unpackBlock({packed.data, length}, to, wanted);
      if (made < 0) return false;
      packed = {packed.data + length, packed.size - length};
      to += made;
      wanted -= made;
    }
    // Some writers follow a size of zero with a block that holds nothing.
    if (size == 0 && packed.text() == std::string_view("\0\0\0\1\0", 5)) return true;
  }
  return size == 0 && packed.size == 0;
}

using FrameContext = std::unique_ptr<LZ4F_dctx, decltype(&LZ4F_freeDecompressionContext)>;

FrameContext frameContext() {
  LZ4F_dctx* made = nullptr;
  if (LZ4F_isError(LZ4F_createDecompressionContext(&made, LZ4F_VERSION)) != 0) throw std::bad_alloc();
  return {made, LZ4F_freeDecompressionContext};
}

size_t checked(size_t result) {
  if (LZ4F_isError(result) == 0) return result;
  throw Error(Fault::Input, std::string("the LZ4 data is damaged: ") + LZ4F_getErrorName(result));
}

class FrameUnpacker final : public Stream {
 public:
  Step step(Span input, uint8_t* to, size_t room, bool final) override {
    require(!failed_, "the LZ4 data is damaged", Fault::Input);
    Step done{0, 0, false};
    // LZ4 stops at the end of each frame.
    while (done.written < room && (done.read < input.size || mayHoldOutput_)) {
      size_t read = input.size - done.read;
      size_t written = room - done.written;
      failed_ = true;
      inFrame_ = checked(LZ4F_decompress(context_.get(), to + done.written, &written, input.data + done.read, &read,
                                         nullptr)) != 0;
      failed_ = false;
      done.read += read;
      done.written += written;
      mayHoldOutput_ = inFrame_ && done.written == room;
    }
    done.needsRoom = done.read < input.size || mayHoldOutput_;
    require(!final || done.needsRoom || !inFrame_, "the LZ4 data is cut off", Fault::Input);
    return done;
  }

 private:
  FrameContext context_ = frameContext();
  bool inFrame_ = false;
  bool mayHoldOutput_ = false;
  bool failed_ = false;
};

}  // namespace

// At best, each further byte of a match's length adds 255.
bool canUnpackTo(Span packed, size_t size) { return size / 255 <= packed.size; }

bool canUnpackFramesTo(Span packed, size_t size) {
  constexpr uint8_t kHasContentSize = 8;
  const bool tellsSize = startsFrame(packed) && packed.size >= 14 && (packed.data[4] & kHasContentSize) != 0;
  return canUnpackTo(packed, size) && (!tellsSize || load<uint64_t>(packed.data + 6) <= size);
}

void decompressBlock(Span packed, uint8_t* to, size_t size) {
  const int made = unpackBlock(packed, to, size);
  require(made >= 0, "the LZ4 data is damaged, or holds more than its declared size", Fault::Input);
  require(static_cast<size_t>(made) == size, "the LZ4 data holds less than its declared size", Fault::Input);
}

void decompressFrames(Span packed, uint8_t* to, size_t size) {
  const FrameContext context = frameContext();
  LZ4F_decompressOptions_t options{};
  options.stableDst = 1;
  size_t expected = 0;
  while (packed.size > 0) {
    size_t read = packed.size;
    size_t written = size;
    expected = checked(LZ4F_decompress(context.get(), to, &written, packed.data, &read, &options));
    require(read + written > 0, "the LZ4 data holds more than its declared size", Fault::Input);
    packed = {packed.data + read, packed.size - read};
    to += written;
    size -= written;
  }
  require(expected == 0, "the LZ4 data is cut off", Fault::Input);
  require(size == 0, "the LZ4 data holds less than its declared size", Fault::Input);
}

void decompressAnyForm(Span packed, uint8_t* to, size_t size) {
  if (unpackHadoop(packed, to, size)) return;
  // No block starts like a frame, as its first match would lie before its start.
  if (startsFrame(packed)) return decompressFrames(packed, to, size);
  decompressBlock(packed, to, size);
}

std::unique_ptr<Stream> frameUnpacker() { return std::make_unique<FrameUnpacker>(); }

}  // namespace hashframe::lz4
