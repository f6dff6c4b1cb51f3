#include "spelling/json_printer.h"

#include <cmath>
#include <numeric>

namespace hashframe {
namespace {

constexpr uint64_t kNoIndex = UINT32_MAX;

uint64_t indexOf(Span name) {
  const std::string_view text = name.text();
  if (text.empty() || !isDigit(text[0]) || (text[0] == '0' && text.size() > 1)) return kNoIndex;
  const std::optional<Value> number = parseInteger(text);
  return number ? std::min(number->word, kNoIndex) : kNoIndex;
}

// Whether the shortest text of a Float is its own, less any zeros at the end.
bool isPlainFraction(std::string_view text) {
  if (text.size() > 15 || !isDigit(text.back())) return false;
  bool point = false;
  for (const char c : text) {
    if (c > '9') return false;
    point |= c == '.';
  }
  return point && text.substr(text[0] == '-' ? 1 : 0, 3) != "0.0";
}

}  // namespace

std::vector<size_t> membersInOrder(const std::vector<Span>& names) {
  std::vector<size_t> order(names.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](size_t a, size_t b) {
    const int sign = compare(names[a], names[b]);
    return sign != 0 ? sign < 0 : a < b;
  });
  std::vector<std::pair<uint64_t, size_t>> ranked;
  for (size_t i = 0; i < order.size(); i++) {
    if (i > 0 && names[order[i]] == names[order[i - 1]]) {
      ranked.back().second = order[i];
    } else {
      const uint64_t index = indexOf(names[order[i]]);
      ranked.emplace_back(index < kNoIndex ? index : kNoIndex + order[i], order[i]);
    }
  }
  std::sort(ranked.begin(), ranked.end());
  order.clear();
  for (const auto& member : ranked) order.push_back(member.second);
  return order;
}

void JsonPrinter::cut(const char* from, const char* to) {
  out_.add(Span::of({run_, static_cast<size_t>(from - run_)}));
  run_ = to;
}

inline char JsonPrinter::peek() {
  const char* before = tokens_->here();
  const char next = tokens_->peek();
  if (tokens_->here() != before) cut(before, tokens_->here());
  return next;
}

inline bool JsonPrinter::skip(char c) {
  if (peek() != c) return false;
  tokens_->advance();
  return true;
}

void JsonPrinter::string(const JsonToken& token) {
  cut(token.text.data() - 1, tokens_->here());
  appendQuoted(out_, readAnyString(token, scratch_));
}

void JsonPrinter::number(const JsonToken& token) {
  const std::string_view text = token.text;
  if (token.kind == JsonKind::Float && isPlainFraction(text)) {
    const size_t last = text.find_last_not_of('0');
    if (last + 1 < text.size()) cut(text.data() + last + (text[last] == '.' ? 0 : 1), tokens_->here());
    return;
  }
  cut(text.data(), tokens_->here());
  const double real = token.kind == JsonKind::Inexact ? INFINITY : jsonDouble(token);
  if (std::isinf(real)) {
    appendQuoted(out_, Span::of(text));
    faithful_ = false;
    return;
  }
  // Written out, a double past 2^53 would read back as another integer.
  out_.endAt(printJsDouble(reinterpret_cast<char*>(out_.room(kMaxNumberText)), real, 0x1p53));
  faithful_ = faithful_ && (real != 0 || text[0] != '-');
}

inline JsonKind JsonPrinter::value(size_t depth) {
  const char first = peek();
  if (first == '{') return object(depth), JsonKind::Object;
  if (first == '[') return list(depth), JsonKind::List;
  const JsonToken token = tokens_->scalar(first);
  if (first == '"') {
    if (needsReading(token)) string(token);
  } else if (token.kind == JsonKind::Int ? token.integer == 0 && first == '-'
                                         : token.kind == JsonKind::Float || token.kind == JsonKind::Inexact) {
    number(token);
  } else if (first == 'N') {
    cut(token.text.data(), tokens_->here());
    out_.add(Span::of("null"));
  }
  return token.kind;
}

void JsonPrinter::list(size_t depth) {
  tokens_->checkDepth(depth);
  tokens_->advance();
  if (skip(']')) return;
  do {
    value(depth + 1);
  } while (skip(','));
  if (!skip(']')) tokens_->fail("a comma or a closing bracket");
}

void JsonPrinter::object(size_t depth) {
  tokens_->checkDepth(depth);
  tokens_->advance();
  if (skip('}')) return;
  const size_t firstMember = members_.size();
  NameWatch watch;
  do {
    if (peek() != '"') tokens_->fail("a name in double quotes");
    const size_t start = written(tokens_->here());
    const JsonToken name = tokens_->string();
    const bool respelled = needsReading(name);
    if (respelled) string(name);
    watch.see(respelled ? scratch_.span() : Span::of(name.text));
    Member& member = members_.emplace_back();
    member.start = start;
    member.nameEnd = written(tokens_->here());
    if (!skip(':')) tokens_->fail("a colon");
    value(depth + 1);
  } while (skip(','));
  if (peek() != '}') tokens_->fail("a comma or a closing brace");
  if (watch.doubtful()) settle(firstMember);
  members_.resize(firstMember);
  tokens_->advance();
}

void JsonPrinter::settle(size_t firstMember) {
  cut(tokens_->here(), tokens_->here());
  const Member* members = &members_[firstMember];
  const size_t count = members_.size() - firstMember;
  names_.clear();
  for (size_t i = 0; i < count; i++) {
    names_.push_back({out_.data() + members[i].start + 1, members[i].nameEnd - members[i].start - 2});
  }
  scratch_.cutTo(0);
  for (const size_t i : membersInOrder(names_)) {
    const size_t end = i + 1 < count ? members[i + 1].start - 1 : out_.size();
    if (scratch_.size() > 0) scratch_.add(',');
    scratch_.add({out_.data() + members[i].start, end - members[i].start});
  }
  out_.cutTo(members[0].start);
  out_.add(scratch_.span());
}

JsonKind JsonPrinter::print(JsonTokenizer& tokens, size_t depth) {
  tokens.peek();
  tokens_ = &tokens;
  run_ = tokens.here();
  faithful_ = true;
  members_.clear();
  const JsonKind kind = value(depth);
  cut(tokens.here(), tokens.here());
  return kind;
}

}  // namespace hashframe
