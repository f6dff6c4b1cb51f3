// Shares a text among threads. Each starts where a record seems to, and counts only if the one before ends just there.
#include <memory>
#include <unordered_set>

#include "formats/json/piece.h"
#include "platform/error.h"
#include "platform/threads.h"

namespace hashframe {
namespace {

using Piece = std::unique_ptr<JsonPiece>;

// Places that look like `sample`, which is the start of a record that follows another.
std::vector<size_t> guessStarts(std::string_view text, size_t sample, size_t step) {
  constexpr size_t kLongest = 128;
  std::vector<size_t> starts{sample};
  const size_t closing = text.rfind('}', sample);
  if (closing == std::string_view::npos || sample - closing > kLongest) return starts;
  const size_t gap = sample - closing;
  // Without a line's indentation to tell a record from an object within one, its first name must.
  const bool lined = text.substr(closing, gap).find('\n') != std::string_view::npos;
  const size_t opening = lined ? 0 : std::min(text.substr(sample, kLongest).find(':'), kLongest);
  const std::string_view mark = text.substr(closing, gap + opening + 1);
  while (starts.back() + step + step / 2 < text.size()) {
    const size_t found = text.find(mark, starts.back() + step);
    if (found == std::string_view::npos) break;
    starts.push_back(found + gap);
  }
  return starts;
}

// The pieces that follow on from each other, while they fit one batch.
class Chain {
 public:
  explicit Chain(const JsonRequest& request) : request_(request) {}

  std::vector<Piece> pieces;
  bool full = false;

  const JsonPiece& last() const { return *pieces.back(); }
  bool goesOn() const { return !full && last().end == JsonPiece::End::Stop; }

  void add(Piece piece) {
    for (const JsonField& field : piece->records.fields()) {
      if (names_.insert(field.name).second) rowBytes_ += bytesPerRow(field.name);
    }
    rows_ += request_.want == JsonWant::Evidence ? 0 : piece->records.records();
    rejects_ += piece->rejects.size();
    const size_t bytes = rows_ * std::max(rowBytes_, request_.rowBytes) + 256 * rejects_ + piece->consumed;
    full = pieces.size() >= 2 && (bytes > request_.maxBytes || names_.size() > request_.maxColumns);
    if (full) return;
    full = piece->end == JsonPiece::End::Full;
    pieces.push_back(std::move(piece));
  }

 private:
  const JsonRequest& request_;
  std::unordered_set<std::string> names_;
  size_t rows_ = 0;
  size_t rejects_ = 0;
  size_t rowBytes_ = 0;
};

void readPieces(const Settings& settings, Span text, const JsonPlace& from, const JsonRequest& request, Chain& chain) {
  const auto read = [&](const JsonPlace& place, size_t begin, size_t stop) {
    return std::make_unique<JsonPiece>(text, request, place, begin, stop);
  };
  // Few enough bytes for their cells to stay in the cache.
  const size_t step = 4 * settings.chunkRows;
  chain.add(read(from, 0, text.size < 2 * step ? text.size : 0));
  if (!chain.goesOn()) return;
  const JsonPlace place = chain.last().place;
  std::vector<size_t> starts = guessStarts(text.text(), chain.last().consumed, step);
  std::vector<Piece> guessed(starts.size());
  starts.push_back(text.size);
  runTasks(settings.threads, guessed.size(), [&](size_t i) { guessed[i] = read(place, starts[i], starts[i + 1]); });
  for (size_t i = 0; i < guessed.size() && chain.goesOn(); i++) {
    const JsonPiece& last = chain.last();
    if (last.consumed == starts[i] && last.place.text() == place.text()) {
      chain.add(std::move(guessed[i]));
    } else if (last.consumed < starts[i + 1]) {
      chain.add(read(last.place, last.consumed, starts[i + 1]));
    }
  }
}

struct Longest {
  std::vector<std::string> path;
  size_t size = 0;
};

void findLongest(JsonTokenizer& tokens, std::vector<std::string>& path, Longest& longest) {
  tokens.checkDepth(path.size());
  ByteRun scratch;
  tokens.object([&](const JsonToken& name) {
    path.emplace_back(readString(name, scratch).text());
    if (tokens.peek() == '{') {
      findLongest(tokens, path, longest);
    } else {
      JsonTokenizer ahead = tokens;
      const size_t size = tokens.value(path.size()).text.size();
      if (ahead.skip('[') && ahead.peek() == '{' && size > longest.size) longest = {path, size};
    }
    path.pop_back();
  });
}

}  // namespace

JsonScan scanJson(const Context& context, Span text, const std::string& place, const JsonRequest& request) {
  require(text.size <= kMaxRows, "a JSON chunk holds at most 2 GiB", Fault::Limit);
  require(request.maxColumns < UINT16_MAX, "that is too many columns", Fault::Limit);
  // Its line feed may follow in the next chunk.
  if (!request.final && text.size > 0 && text.data[text.size - 1] == '\r') text.size--;
  Chain chain(request);
  readPieces(context.settings, text, JsonPlace(place), request, chain);
  JsonScan scan;
  std::vector<const RecordReader*> readers;
  for (const Piece& piece : chain.pieces) {
    readers.push_back(&piece->records);
    scan.records += piece->records.records();
  }
  const size_t rows = request.want == JsonWant::Evidence ? 0 : scan.records;
  scan.rowLines = context.allocateToFill(Element::Int32, rows);
  scan.rowRanges = context.allocateToFill(Element::Int32, request.rejecting ? 2 * rows : 0);
  auto* lines = scan.rowLines.as<int32_t>();
  auto* ranges = scan.rowRanges.as<int32_t>();
  for (const Piece& piece : chain.pieces) {
    for (const int32_t line : piece->rowLines) *lines++ = static_cast<int32_t>(scan.lines) + line;
    ranges = std::copy(piece->rowRanges.begin(), piece->rowRanges.end(), ranges);
    for (const JsonReject& reject : piece->rejects) scan.rejects.emplace_back(reject).line += scan.lines;
    scan.foundPath = scan.foundPath || piece->foundPath;
    scan.problemLine = scan.lines + piece->problemLine;
    scan.lines += piece->lines;
  }
  scan.consumed = chain.last().consumed;
  scan.place = chain.last().place.text();
  scan.problem = chain.last().problem;
  scan.full = chain.full;
  scan.columns = buildColumns(context, readers, request);
  return scan;
}

std::vector<std::string> findRecords(Span text) {
  JsonTokenizer tokens(text.text());
  std::vector<std::string> path;
  Longest longest;
  try {
    if (tokens.peek() == '{') findLongest(tokens, path, longest);
  } catch (const JsonEnded&) {
    return {};
  } catch (const JsonBroken&) {
    return {};
  }
  return longest.path;
}

}  // namespace hashframe
