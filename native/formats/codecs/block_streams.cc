#include "formats/codecs/block_streams.h"

#include <string>
#include <vector>

#include "formats/codecs/snappy.h"
#include "platform/error.h"

namespace hashframe {
namespace {

constexpr size_t kReach = 1 << 16;

// What the bytes between the literals ask for.
struct Order {
  uint64_t literals = 0;
  uint64_t copies = 0;
  uint64_t offset = 0;
};

class SnappyTags {
 public:
  static constexpr const char* kName = "Snappy";

  void take(uint8_t byte, Order& order) {
    if (!sized_) {
      require(shift_ < 35, "the Snappy data disagrees with its declared size", Fault::Input);
      size_ |= uint64_t{byte & 0x7FU} << shift_;
      shift_ += 7;
      sized_ = byte < 0x80;
      return;
    }
    if (missing_ == 0) {
      tag_ = byte;
      number_ = shift_ = 0;
    } else {
      number_ |= uint64_t{byte} << shift_;
      shift_ += 8;
    }
    const size_t kind = tag_ & 3;
    const size_t length = (tag_ >> 2) + 1;
    const size_t extras[] = {length - std::min(length, snappy::kShortLiteral), 1, 2, 4};
    missing_ = extras[kind] - shift_ / 8;
    if (missing_ > 0) return;
    if (kind == snappy::kLiteral) {
      order.literals = shift_ > 0 ? number_ + 1 : length;
    } else if (kind == snappy::kNearCopy) {
      order = {0, 4 + ((tag_ >> 2) & 7), number_ | ((tag_ >> 5) << 8)};
    } else {
      order = {0, length, number_};
    }
  }

  bool mayEnd(uint64_t made) const { return sized_ && missing_ == 0 && made == size_; }

 private:
  bool sized_ = false;
  uint64_t size_ = 0;
  size_t tag_ = 0;
  size_t missing_ = 0;  // bytes of the number that follows the tag
  size_t shift_ = 0;
  uint64_t number_ = 0;
};

// A token has the lengths of some literals and of a copy. A length of 15 goes on in further bytes.
class Lz4Tokens {
 public:
  static constexpr const char* kName = "LZ4";

  void take(uint8_t byte, Order& order) {
    switch (next_) {
      case Next::Token:
        literals_ = byte >> 4;
        copies_ = byte & 15;
        next_ = literals_ == 15 ? Next::Literals : Next::LowOffset;
        break;
      case Next::Literals:
        literals_ += byte;
        if (byte < 255) next_ = Next::LowOffset;
        break;
      case Next::LowOffset:
        offset_ = byte;
        next_ = Next::HighOffset;
        break;
      case Next::HighOffset:
        offset_ |= uint64_t{byte} << 8;
        next_ = copies_ == 15 ? Next::Copies : Next::Token;
        break;
      case Next::Copies:
        copies_ += byte;
        if (byte < 255) next_ = Next::Token;
        break;
    }
    if (next_ == Next::LowOffset) order.literals = literals_;
    if (next_ == Next::Token) order = {0, 4 + copies_, offset_};
  }

  // The last token has only literals.
  bool mayEnd(uint64_t /*made*/) const { return next_ == Next::LowOffset; }

 private:
  enum class Next : uint8_t { Token, Literals, LowOffset, HighOffset, Copies };
  Next next_ = Next::Token;
  uint64_t literals_ = 0;
  uint64_t copies_ = 0;
  uint64_t offset_ = 0;
};

template <class Parser>
class BlockUnpacker final : public Stream {
 public:
  Step step(Span input, uint8_t* to, size_t room, bool final) override {
    size_t read = 0;
    size_t written = 0;
    for (;;) {
      while (order_.literals + order_.copies == 0 && read < input.size) parser_.take(input.data[read++], order_);
      const size_t now = order_.copies > 0
                             ? copy(to, written, room)
                             : std::min<uint64_t>(order_.literals, std::min(input.size - read, room - written));
      if (now == 0) break;
      if (order_.copies > 0) {
        order_.copies -= now;
      } else {
        std::memcpy(to + written, input.data + read, now);
        order_.literals -= now;
        read += now;
      }
      written += now;
    }
    remember(to, written);
    const bool needsRoom = read < input.size || order_.copies > 0;
    if (final && !needsRoom && (order_.literals > 0 || !parser_.mayEnd(made_))) refuse("is cut off");
    return {read, written, needsRoom};
  }

 private:
  [[noreturn]] static void refuse(const char* problem, Fault fault = Fault::Input) {
    throw Error(fault, std::string("the ") + Parser::kName + " data " + problem);
  }

  // Makes some of the copy at `to + at`, and returns how much.
  size_t copy(uint8_t* to, size_t at, size_t room) const {
    const uint64_t offset = order_.offset;
    if (offset == 0 || offset > made_ + at) refuse("is damaged: it copies from before its start");
    if (offset > kReach) refuse("copies from too far back to be read in parts", Fault::Limit);
    size_t count = std::min<uint64_t>(order_.copies, room - at);
    if (offset > at) {
      count = std::min<size_t>(count, offset - at);
      std::memcpy(to + at, before_.data() + before_.size() - (offset - at), count);
      return count;
    }
    // A pattern doubles with each turn.
    for (size_t done = 0; done < count; done += done + offset)
      std::memcpy(to + at + done, to + at - offset, std::min<size_t>(count - done, done + offset));
    return count;
  }

  void remember(const uint8_t* bytes, size_t count) {
    if (before_.size() > 2 * kReach) before_.erase(before_.begin(), before_.end() - kReach);
    before_.insert(before_.end(), bytes + count - std::min(count, kReach), bytes + count);
    made_ += count;
  }

  Parser parser_;
  Order order_;
  std::vector<uint8_t> before_;  // ends with what earlier steps made, as far as a copy reaches
  uint64_t made_ = 0;
};

}  // namespace

std::unique_ptr<Stream> snappyUnpacker() { return std::make_unique<BlockUnpacker<SnappyTags>>(); }
std::unique_ptr<Stream> lz4BlockUnpacker() { return std::make_unique<BlockUnpacker<Lz4Tokens>>(); }

}  // namespace hashframe
