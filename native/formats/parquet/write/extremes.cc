#include "formats/parquet/write/extremes.h"

#include "formats/parquet/write/plain.h"

namespace hashframe::parquet_write {
namespace {

bool decimalBefore(Span a, Span b) {
  const auto halves = [](Span x) { return std::pair(load<int64_t>(x.data + 8), load<uint64_t>(x.data)); };
  return halves(a) < halves(b);
}

// The first eight bytes nearly always decide, without a call.
bool textBefore(Span a, Span b) {
  if (a.size >= 8 && b.size >= 8) {
    const auto x = load<uint64_t>(a.data);
    const auto y = load<uint64_t>(b.data);
    if (x != y) return swapBytes(x) < swapBytes(y);
  }
  return a < b;
}

template <class Value>
std::string plainOf(const Leaf& leaf, Value value) {
  uint8_t bytes[kLongestExtreme];
  return {bytes, writePlain(leaf, &value, 1, bytes, bytes + sizeof bytes)};
}

}  // namespace

Extremes::Extremes(const Leaf& leaf) : leaf_(&leaf), sign_(leaf.order == Order::Signed ? kSignBit : 0) {
  if (isFloat()) sign_ = uint64_t{1} << (8 * leaf.width() - 1);
}

void Extremes::add(const uint64_t* words, size_t count) {
  const uint64_t sign = sign_;
  // The other bits of a negative float grow as it falls.
  const uint64_t magnitude = isFloat() ? sign - 1 : 0;
  uint64_t least = leastKey_;
  uint64_t greatest = greatestKey_;
  for (size_t i = 0; i < count; i++) {
    const uint64_t key = words[i] ^ sign ^ ((words[i] & sign) != 0 ? magnitude : 0);
    least = std::min(least, key);
    greatest = std::max(greatest, key);
  }
  leastKey_ = least;
  greatestKey_ = greatest;
  any_ = any_ || count > 0;
}

void Extremes::add(const Span* spans, size_t count) {
  if (count == 0 || leaf_->order == Order::None) return;
  if (!any_) least_ = greatest_ = spans[0];
  any_ = true;
  const bool decimal = leaf_->form == Form::Decimal;
  const auto before = [decimal](Span a, Span b) { return decimal ? decimalBefore(a, b) : textBefore(a, b); };
  for (size_t i = 0; i < count; i++) {
    if (before(greatest_, spans[i])) {
      greatest_ = spans[i];
    } else if (before(spans[i], least_)) {
      least_ = spans[i];
    }
  }
}

void Extremes::add(const Extremes& other) {
  if (!other.any_) return;
  const Span both[] = {other.least_, other.greatest_};
  if (!leaf_->hasWords()) return add(both, 2);
  leastKey_ = std::min(leastKey_, other.leastKey_);
  greatestKey_ = std::max(greatestKey_, other.greatestKey_);
  any_ = true;
}

std::vector<std::string> Extremes::storedWords() const {
  const uint64_t magnitude = isFloat() ? sign_ - 1 : 0;
  const auto wordOf = [&](uint64_t key) { return key ^ sign_ ^ ((key & sign_) == 0 ? magnitude : 0); };
  uint64_t least = wordOf(leastKey_);
  uint64_t greatest = wordOf(greatestKey_);
  if (isFloat()) {
    const Form form = leaf_->form;
    const uint64_t infinity = form == Form::Half ? 0x7C00 : form == Form::Float ? 0x7F800000 : 0x7FF0000000000000;
    if ((least & magnitude) > infinity || (greatest & magnitude) > infinity) return {};
    // The format asks that a bound of zero covers both zeros.
    if (least == 0) least = sign_;
    if (greatest == sign_) greatest = 0;
  }
  return {plainOf(*leaf_, least), plainOf(*leaf_, greatest)};
}

std::vector<std::string> Extremes::stored() const {
  if (!any_ || leaf_->order == Order::None || leaf_->width() > kLongestExtreme) return {};
  if (leaf_->hasWords()) return storedWords();
  if (leaf_->form != Form::Bytes) return {plainOf(*leaf_, least_), plainOf(*leaf_, greatest_)};
  const auto cut = [](Span text) { return std::string(text.text().substr(0, kLongestExtreme)); };
  return {cut(least_), cut(greatest_)};
}

}  // namespace hashframe::parquet_write
