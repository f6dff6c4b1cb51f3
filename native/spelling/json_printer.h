// JSON as it is written back: without spaces, with numbers and escapes in their shortest form, and with an object's
// names as JavaScript holds them.
#pragma once

#include <vector>

#include "spelling/json_strings.h"

namespace hashframe {

// Which of an object's members count, in order: names that are array indexes ascending, and then the others as they
// first came. Of a repeated name, the last member counts.
std::vector<size_t> membersInOrder(const std::vector<Span>& names);

// Finds out cheaply that an object's members all count, in the order that they have.
class NameWatch {
 public:
  void see(Span name) {
    uint64_t print = name.size;
    if (name.size > 0) {
      doubtful_ |= isDigit(static_cast<char>(name.data[0]));
      print += (name.data[0] << 8) + (name.data[name.size / 2] << 16) + (uint64_t{name.data[name.size - 1]} << 24);
    }
    if (name.size >= 8) print += load<uint64_t>(name.data) * 31 + (load<uint64_t>(name.data + name.size - 8) >> 7);
    print *= 0x9E3779B97F4A7C15;
    // Two bits in one of a few words: a name can only be a repeat if both are set.
    const uint64_t bits = (uint64_t{1} << (print >> 58)) | (uint64_t{1} << ((print >> 52) & 63));
    uint64_t& word = seen_[(print >> 50) & 3];
    doubtful_ |= (word & bits) == bits;
    word |= bits;
  }
  bool doubtful() const { return doubtful_; }

 private:
  uint64_t seen_[4] = {};
  bool doubtful_ = false;
};

class JsonPrinter {
 public:
  explicit JsonPrinter(ByteRun& out) : out_(out) {}

  // Checks and prints the next value.
  JsonKind print(JsonTokenizer& tokens, size_t depth);
  // Whether the last printed text reads back as just the same value, which -0, an infinity or a long number may not.
  bool wasFaithful() const { return faithful_; }

 private:
  struct Member {
    size_t start;  // in the output, as is the other
    size_t nameEnd;
  };

  // Text that needs no change is left where it is until some does, and then copied as one run.
  size_t written(const char* at) const { return out_.size() + static_cast<size_t>(at - run_); }
  void cut(const char* from, const char* to);
  char peek();
  bool skip(char c);
  void string(const JsonToken& token);
  void number(const JsonToken& token);
  JsonKind value(size_t depth);
  void object(size_t depth);
  void list(size_t depth);
  void settle(size_t firstMember);

  ByteRun& out_;
  JsonTokenizer* tokens_ = nullptr;
  const char* run_ = nullptr;
  bool faithful_ = true;
  std::vector<Member> members_;
  std::vector<Span> names_;
  ByteRun scratch_;
};

}  // namespace hashframe
