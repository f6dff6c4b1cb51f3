#include "formats/codecs/zstd_forms.h"

#define ZSTD_STATIC_LINKING_ONLY
#include <zstd.h>
#include <zstd_errors.h>

#include <mutex>
#include <vector>

#include "platform/error.h"

namespace hashframe::zstd {
namespace {

// zstd's default. The build leaves out the match finders of levels above 4: see scripts/native-inputs.cjs.
constexpr int kLevel = 3;
// What the zstd command accepts unless told otherwise.
constexpr int kMostWindowBits = 27;

struct Free {
  void operator()(ZSTD_CCtx* context) const { ZSTD_freeCCtx(context); }
  void operator()(ZSTD_DCtx* context) const { ZSTD_freeDCtx(context); }
};
template <class T>
using Owned = std::unique_ptr<T, Free>;

template <class T>
Owned<T> owned(T* context) {
  if (context == nullptr) throw std::bad_alloc();
  return Owned<T>(context);
}

// Contexts are dear to make and threads come and go, so idle ones wait here.
template <class T, class Work>
size_t withContext(T* (*create)(), Work work) {
  struct Pool {
    std::mutex mutex;
    std::vector<Owned<T>> idle;
  };
  // Never destroyed, since a worker may be here while the process exits.
  static Pool& pool = *new Pool();
  Owned<T> context;
  {
    const std::lock_guard lock(pool.mutex);
    if (!pool.idle.empty()) {
      context = std::move(pool.idle.back());
      pool.idle.pop_back();
    }
  }
  if (!context) context = owned(create());
  const size_t result = work(context.get());
  const std::lock_guard lock(pool.mutex);
  pool.idle.push_back(std::move(context));
  return result;
}

size_t checked(size_t result) {
  switch (ZSTD_getErrorCode(result)) {
    case ZSTD_error_no_error: return result;
    case ZSTD_error_memory_allocation: throw std::bad_alloc();
    case ZSTD_error_dstSize_tooSmall: throw Error(Fault::Input, "the zstd data holds more than its declared size");
    case ZSTD_error_srcSize_wrong: throw Error(Fault::Input, "the zstd data is cut off, or has other bytes after it");
    case ZSTD_error_dictionary_wrong:
      throw Error(Fault::Input, "the zstd data was packed with a dictionary; unpack it first with zstd -d -D");
    case ZSTD_error_frameParameter_windowTooLarge:
      throw Error(Fault::Input, "the zstd data needs a window over 128 MB; unpack it first with zstd -d --long=31");
    default: throw Error(Fault::Input, std::string("the zstd data is damaged: ") + ZSTD_getErrorName(result));
  }
}

class Packer final : public Stream {
 public:
  Packer() {
    checked(ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_compressionLevel, kLevel));
    checked(ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_checksumFlag, 1));
  }

  Step step(Span input, uint8_t* to, size_t room, bool final) override {
    require(!ending_ || (final && input.size == 0), "the zstd stream has ended");
    ZSTD_inBuffer in{input.data, input.size, 0};
    ZSTD_outBuffer out{to, room, 0};
    // Input that came with the order to end would be packed differently.
    if (!ending_) checked(ZSTD_compressStream2(context_.get(), &out, &in, ZSTD_e_continue));
    if (!final || in.pos < in.size) return {in.pos, out.pos, in.pos < in.size};
    ending_ = true;
    ended_ = ended_ || checked(ZSTD_compressStream2(context_.get(), &out, &in, ZSTD_e_end)) == 0;
    return {in.pos, out.pos, !ended_};
  }

 private:
  Owned<ZSTD_CCtx> context_ = owned(ZSTD_createCCtx());
  bool ending_ = false;
  bool ended_ = false;
};

class Unpacker final : public Stream {
 public:
  Unpacker() { checked(ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax, kMostWindowBits)); }

  Step step(Span input, uint8_t* to, size_t room, bool final) override {
    require(!failed_, "the zstd data is damaged", Fault::Input);
    ZSTD_inBuffer in{input.data, input.size, 0};
    ZSTD_outBuffer out{to, room, 0};
    // zstd stops at the end of each frame, and takes many calls without progress for a fault.
    while (out.pos < room && (in.pos < in.size || mayHoldOutput_)) {
      failed_ = true;
      inFrame_ = checked(ZSTD_decompressStream(context_.get(), &out, &in)) != 0;
      failed_ = false;
      mayHoldOutput_ = inFrame_ && out.pos == room;
    }
    const bool needsRoom = in.pos < in.size || mayHoldOutput_;
    require(!final || needsRoom || !inFrame_, "the zstd data is cut off", Fault::Input);
    return {in.pos, out.pos, needsRoom};
  }

 private:
  Owned<ZSTD_DCtx> context_ = owned(ZSTD_createDCtx());
  bool inFrame_ = false;
  bool mayHoldOutput_ = false;
  bool failed_ = false;
};

}  // namespace

bool canUnpackTo(Span packed, size_t size) {
  // At best, four bytes stand for a whole block.
  if (size / ZSTD_BLOCKSIZE_MAX > packed.size / 4) return false;
  const auto told = ZSTD_findDecompressedSize(packed.data, packed.size);
  if (told != ZSTD_CONTENTSIZE_UNKNOWN) return told == size;
  const auto most = ZSTD_decompressBound(packed.data, packed.size);
  return most != ZSTD_CONTENTSIZE_ERROR && size <= most;
}

void decompress(Span packed, uint8_t* to, size_t size) {
  const size_t made = checked(withContext(ZSTD_createDCtx, [&](ZSTD_DCtx* context) {
    return ZSTD_decompressDCtx(context, to, size, packed.data, packed.size);
  }));
  require(made == size, "the zstd data holds less than its declared size", Fault::Input);
}

size_t packedBound(size_t size) { return ZSTD_compressBound(size); }

size_t compress(Span plain, uint8_t* to) {
  return checked(withContext(ZSTD_createCCtx, [&](ZSTD_CCtx* context) {
    return ZSTD_compressCCtx(context, to, packedBound(plain.size), plain.data, plain.size, kLevel);
  }));
}

std::unique_ptr<Stream> packer() { return std::make_unique<Packer>(); }
std::unique_ptr<Stream> unpacker() { return std::make_unique<Unpacker>(); }

}  // namespace hashframe::zstd
