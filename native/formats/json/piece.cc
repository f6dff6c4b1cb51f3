#include "formats/json/piece.h"

#include "platform/error.h"
#include "spelling/utf8.h"

namespace hashframe {
namespace {

constexpr const char* kNotUtf8 = "the text is not UTF-8; name its encoding with the option encoding";
constexpr const char* kCutOff = "the JSON is cut off: the file ends before this record or array does";
constexpr const char* kRecord = "a record, which is an object";

size_t lineEnd(std::string_view text, size_t from) { return std::min(text.find_first_of("\r\n", from), text.size()); }

// A record that was laid out over many lines goes on while they are indented, and through its closing brace.
size_t brokenRecordEnd(std::string_view text, size_t begin) {
  size_t end = lineEnd(text, begin);
  if (text[begin] != '{' || text.find_first_not_of(" \t", begin + 1) < end) return end;
  for (;;) {
    const size_t next = text.find_first_not_of("\r\n", end);
    if (next == std::string_view::npos) return text.size();
    if (std::string_view(" \t}\"").find(text[next]) == std::string_view::npos) return end;
    end = lineEnd(text, next);
    if (text[next] == '}') return end;
  }
}

}  // namespace

JsonPlace::JsonPlace(const std::string& text) {
  if (text.empty()) return;
  require(text.find_first_not_of("roa{[") == text.size() - 1 && text.back() >= kOpened && text.back() <= kAfterComma,
          "that is no place in a JSON file");
  open = text.substr(0, text.size() - 1);
  phase = static_cast<Phase>(text.back());
}

JsonPiece::JsonPiece(Span text, const JsonRequest& request, JsonPlace from, size_t begin, size_t stop)
    : records(text, request),
      begin(begin),
      consumed(begin),
      place(std::move(from)),
      text_(text),
      request_(request),
      tokens_(text.text()) {
  tokens_.moveTo(begin, 0);
  records.expectBytes(std::min<size_t>(stop - std::min(stop, begin), 1 << 20));
  for (bool more = true; more;) {
    more = false;
    try {
      run(stop);
    } catch (const JsonEnded&) {
      records.drop();
      if (request.final && !(more = recover(kCutOff))) fail(kCutOff, lines);
    } catch (const JsonBroken& broken) {
      records.drop();
      // In JSON Lines, a record that runs into the next one is the one to blame.
      const bool ranOn = place.open.empty() && tokens_.startsLine() && text.text().substr(tokens_.position(), 1) == "{";
      const size_t line = ranOn ? lines : tokens_.lines();
      try {
        if (!(more = recover(broken.problem))) fail(broken.problem, line);
      } catch (const JsonEnded&) {
        end = End::Text;
      }
    }
  }
  if (request.rejecting) return;
  const Span read{text.data + begin, consumed - begin};
  if (const size_t bad = firstInvalidByte(read); bad < read.size) fail(kNotUtf8, countLineEnds({read.data, bad}));
}

void JsonPiece::fail(const std::string& reason, size_t line) {
  end = End::Problem;
  problem = reason;
  problemLine = line;
}

bool JsonPiece::atRecord() const {
  if (place.open.empty()) return request_.path.empty();
  return place.open.back() == JsonPlace::kRecords && place.phase == JsonPlace::kAfterComma;
}

bool JsonPiece::isFull() const {
  const size_t rowBytes = request_.want == JsonWant::Evidence ? 0 : std::max(request_.rowBytes, records.rowBytes());
  return records.records() * rowBytes + 256 * rejects.size() + (consumed - begin) > request_.maxBytes;
}

void JsonPiece::run(size_t stop) {
  for (;; step()) {
    const bool more = tokens_.skipSpace();
    consumed = tokens_.position();
    lines = tokens_.lines();
    if (!more && request_.final && !place.open.empty()) throw JsonEnded();
    if (!more) return;
    if (records.records() == 0 && rejects.empty()) continue;
    if (consumed >= stop && atRecord()) return void(end = End::Stop);
    if (isFull()) return void(end = End::Full);
  }
}

void JsonPiece::open(JsonPlace::Open what) {
  tokens_.checkDepth(place.open.size());
  tokens_.advance();
  place.open += static_cast<char>(what);
  place.phase = JsonPlace::kOpened;
}

// Reads one bracket, comma, record, or value that is passed over. The place changes only once that has succeeded.
void JsonPiece::step() {
  if (place.open.empty()) {
    if (!request_.path.empty()) return enter(true);
    if (tokens_.peek() != '[') return record();
    // A line of a log may start with a bracket too.
    JsonTokenizer ahead = tokens_;
    ahead.advance();
    if (request_.rejecting && ahead.peek() != '{' && ahead.peek() != ']' && ahead.lines() == lines)
      tokens_.fail(kRecord);
    return open(JsonPlace::kRecords);
  }
  const char within = place.open.back();
  const bool object = within == JsonPlace::kPathObject || within == JsonPlace::kOtherObject;
  if (place.phase != JsonPlace::kAfterComma && tokens_.skip(object ? '}' : ']')) {
    place.open.pop_back();
    place.phase = JsonPlace::kAfterValue;
  } else if (place.phase == JsonPlace::kAfterValue) {
    tokens_.expect(',', object ? "a comma or a closing brace" : "a comma or a closing bracket");
    place.phase = JsonPlace::kAfterComma;
  } else if (within == JsonPlace::kRecords) {
    record();
  } else if (object) {
    const Span name = readString(tokens_.name(), scratch_);
    const auto depth = static_cast<size_t>(std::count(place.open.begin(), place.open.end(), JsonPlace::kPathObject));
    enter(within == JsonPlace::kPathObject && depth <= request_.path.size() && name == request_.path[depth - 1]);
  } else {
    enter(within == JsonPlace::kPathList);
  }
}

// Lists on the way to the records are looked through.
void JsonPiece::enter(bool onPath) {
  const char first = tokens_.peek();
  const bool there = onPath && static_cast<size_t>(std::count(place.open.begin(), place.open.end(),
                                                              JsonPlace::kPathObject)) == request_.path.size();
  if (there && first != '[' && first != 'n') tokens_.fail("an array where recordsAt leads");
  foundPath = foundPath || there;
  if (first == '[') return open(there ? JsonPlace::kRecords : onPath ? JsonPlace::kPathList : JsonPlace::kOtherList);
  if (first == '{') return open(onPath ? JsonPlace::kPathObject : JsonPlace::kOtherObject);
  tokens_.scalar(first);
  place.phase = JsonPlace::kAfterValue;
}

void JsonPiece::record() {
  records.read(tokens_);
  if (request_.rejecting) {
    const size_t recordEnd = tokens_.position();
    const Span read{text_.data + consumed, recordEnd - consumed};
    if (firstInvalidByte(read) < read.size) throw JsonBroken{kNotUtf8};
    // A line is taken or rejected whole.
    const size_t next = place.open.empty() ? text_.text().find_first_not_of(" \t", recordEnd) : 0;
    if (next == std::string_view::npos && !request_.final) throw JsonEnded();
    if (next > 0 && next < text_.size &&
        std::string_view("\r\n{[").find(text_.text()[next]) == std::string_view::npos) {
      tokens_.fail("the end of the line");
    }
    if (request_.want != JsonWant::Evidence) {
      rowRanges.insert(rowRanges.end(), {static_cast<int32_t>(consumed), static_cast<int32_t>(recordEnd)});
    }
  }
  records.keep();
  if (request_.want != JsonWant::Evidence) rowLines.push_back(static_cast<int32_t>(lines));
  place.phase = JsonPlace::kAfterValue;
}

// Rejects what starts at `consumed`, if its end can be told: a line, or a well-formed item of an array of records.
bool JsonPiece::recover(const std::string& reason) {
  if (!request_.rejecting || consumed == text_.size) return false;
  size_t until = 0;
  if (place.open.empty() && request_.path.empty()) {
    until = brokenRecordEnd(text_.text(), consumed);
    if (until == text_.size && !request_.final) throw JsonEnded();
    while (text_.data[until - 1] == '\n' || text_.data[until - 1] == '\r') until--;
    tokens_.moveTo(until, lines + countLineEnds({text_.data + consumed, until - consumed}));
  } else if (!place.open.empty() && place.open.back() == JsonPlace::kRecords && place.phase != JsonPlace::kAfterValue) {
    tokens_.moveTo(consumed, lines);
    try {
      tokens_.value(0);
    } catch (const JsonBroken&) {
      return false;
    } catch (const JsonEnded&) {
      if (request_.final) return false;
      throw;
    }
    until = tokens_.position();
    place.phase = JsonPlace::kAfterValue;
  } else {
    return false;
  }
  rejects.push_back({lines, consumed, until, reason});
  return true;
}

}  // namespace hashframe
