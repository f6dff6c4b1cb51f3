#include <mutex>

#include "column/build.h"
#include "column/made_text.h"
#include "formats/json/cells.h"
#include "spelling/json_printer.h"

namespace hashframe {
namespace {

// Gives false for text that is not one value.
template <class Read>
bool readCell(Span text, Read read) {
  JsonTokenizer tokens(text.text(), JsonTokenizer::Text::Cell);
  try {
    read(tokens);
    return !tokens.skipSpace();
  } catch (const JsonEnded&) {
    return false;
  } catch (const JsonBroken&) {
    return false;
  }
}

// How many digits a decimal needs for this number, on either side of the point.
void measure(std::string_view text, JsonScalars& found) {
  constexpr int64_t kTooMany = 1000;
  const size_t mark = std::min(text.find_first_of("eE"), text.size());
  const std::string_view digits = text.substr(0, mark);
  const size_t first = digits.find_first_of("123456789");
  if (text.back() == 'y') found.wholeDigits = kTooMany;
  if (first == std::string_view::npos) return;
  const std::optional<Value> given = mark < text.size() ? parseInteger(text.substr(mark + 1)) : Value::ofInt(0);
  const int64_t exponent =
      given && given->tag == Tag::Int ? std::clamp(given->integer(), -kTooMany, kTooMany) : kTooMany;
  const size_t point = std::min(digits.find('.'), digits.size());
  const auto power = [&](size_t at) {
    return exponent + static_cast<int64_t>(point) - static_cast<int64_t>(at) - (at < point ? 1 : 0);
  };
  found.wholeDigits = std::max(found.wholeDigits, power(first) + 1);
  found.decimals = std::max(found.decimals, -power(digits.find_last_of("123456789")));
}

void note(const JsonToken& token, JsonScalars& found) {
  found.seen |= bitOf(token.kind);
  if (token.kind < JsonKind::Int || token.kind > JsonKind::Inexact) return;
  if (token.kind <= JsonKind::WideInt && token.integer != 0) found.seen |= marksOfInteger(token);
  measure(token.text, found);
}

// The members of one chunk's cells.
struct Share {
  std::vector<int32_t> parents;
  std::vector<Span> values;
  std::vector<size_t> nameEnds;
  ByteRun names;

  Span name(size_t i) const {
    const size_t begin = i == 0 ? 0 : nameEnds[i - 1];
    return {names.span().data + begin, nameEnds[i] - begin};
  }

  void cutTo(size_t count) {
    values.resize(count);
    if (nameEnds.size() > count) nameEnds.resize(count);
    names.cutTo(nameEnds.empty() ? 0 : nameEnds.back());
  }

  void addName(Span text) {
    names.add(text);
    nameEnds.push_back(names.size());
  }

  void addValue(JsonTokenizer& tokens) {
    tokens.peek();
    const char* start = tokens.here();
    const bool null = tokens.value(1).kind == JsonKind::Null;
    values.push_back(Span::of({start, null ? 0 : static_cast<size_t>(tokens.here() - start)}));
  }

  void addFields(JsonTokenizer& tokens, ByteRun& scratch) {
    const size_t first = values.size();
    NameWatch watch;
    tokens.object([&](const JsonToken& token) {
      addName(readString(token, scratch));
      watch.see(name(values.size()));
      addValue(tokens);
    });
    if (!watch.doubtful()) return;
    scratch.cutTo(0);
    scratch.add(Span{name(first).data, static_cast<size_t>(names.data() + names.size() - name(first).data)});
    std::vector<Span> given;
    for (size_t i = first; i < values.size(); i++) {
      given.push_back({scratch.data() + (name(i).data - name(first).data), name(i).size});
    }
    const std::vector<Span> theirs(values.begin() + static_cast<ptrdiff_t>(first), values.end());
    cutTo(first);
    for (const size_t i : membersInOrder(given)) {
      addName(given[i]);
      values.push_back(theirs[i]);
    }
  }
};

// A text column of what `spanAt(share, i)` gives. With `gaps`, an empty one is missing.
template <class SpanAt>
NewColumn gather(const Context& context, const std::vector<Share>& shares, const std::vector<uint64_t>& firsts,
                 bool gaps, SpanAt spanAt) {
  std::vector<uint64_t> starts{0};
  for (const Share& share : shares) {
    uint64_t end = starts.back();
    for (size_t i = 0; i < share.values.size(); i++) end += spanAt(share, i).size;
    starts.push_back(end);
  }
  NewColumn made = allocateText(context, firsts.back(), starts.back());
  auto* offsets = made.offsets.as<int32_t>();
  runTasks(threadsFor(context.settings, firsts.back()), shares.size(), [&](size_t s) {
    uint8_t* to = made.values.as<uint8_t>() + starts[s];
    for (size_t i = 0; i < shares[s].values.size(); i++) {
      to = append(to, spanAt(shares[s], i));
      offsets[firsts[s] + i + 1] = static_cast<int32_t>(to - made.values.as<uint8_t>());
    }
  });
  if (!gaps) return made;
  made.validity = allocateBitmap(context, firsts.back());
  for (size_t i = 0; i < firsts.back(); i++) {
    if (offsets[i + 1] > offsets[i]) setBit(made.validity.as<uint8_t>(), i);
  }
  return made;
}

}  // namespace

JsonScalars jsonScalars(const Context& context, const Column& cells, uint32_t wanted) {
  requirePlainText(cells);
  JsonScalars all;
  std::mutex mutex;
  all.text = makeText(context, cells.length, [&](Rows rows, TextChunk& out) {
    JsonScalars found;
    ByteRun scratch;
    for (size_t row = rows.begin; row < rows.end(); row++) {
      JsonToken token{JsonKind::Null, {}};
      if (cells.isValid(row) && !readCell(cells.span(row), [&](JsonTokenizer& tokens) { token = tokens.value(0); })) {
        token.kind = JsonKind::Broken;
      }
      note(token, found);
      const bool present =
          token.kind != JsonKind::Null && token.kind != JsonKind::Broken && (wanted & bitOf(token.kind)) != 0;
      if (present) out.bytes.add(readString(token, scratch));
      out.end(present);
    }
    const std::lock_guard<std::mutex> lock(mutex);
    all.seen |= found.seen;
    all.wholeDigits = std::max(all.wholeDigits, found.wholeDigits);
    all.decimals = std::max(all.decimals, found.decimals);
  });
  return all;
}

JsonMembers splitJson(const Context& given, const Column& cells, bool objects) {
  requirePlainText(cells);
  const Context context = forCells(given);
  JsonMembers made{allocateBitmap(context, cells.length), allocateOffsets(context, cells.length), {}, {}, {}};
  auto* ends = made.offsets.as<int32_t>() + 1;
  std::vector<Share> shares(chunkCount(context.settings, cells.length));
  const std::vector<uint64_t> firsts = chunkStarts(context.settings, cells.length, [&](Rows rows) {
    Share& share = shares[rows.begin / context.settings.chunkRows];
    ByteRun scratch;
    for (size_t row = rows.begin; row < rows.end(); row++) {
      const Span text = cells.isValid(row) ? cells.span(row) : Span::empty();
      const size_t start = text.text().find_first_not_of(" \t\r\n");
      const bool fits =
          start < text.size && text.text()[start] == (objects ? '{' : '[') &&
          readCell(text, [&](JsonTokenizer& tokens) {
            return objects ? share.addFields(tokens, scratch) : tokens.list([&] { share.addValue(tokens); });
          });
      if (fits) setBit(made.validity.as<uint8_t>(), row);
      if (!fits) share.cutTo(share.parents.size());
      share.parents.resize(share.values.size(), static_cast<int32_t>(row));
      ends[row] = static_cast<int32_t>(share.values.size());
    }
    return share.values.size();
  });
  require(firsts.back() <= kMaxRows, "a column holds at most 2^31 - 1 items; work in batches", Fault::Limit);
  made.parents = context.allocateToFill(Element::Int32, firsts.back());
  forChunks(context.settings, cells.length, [&](Rows rows, size_t s) {
    for (size_t row = rows.begin; row < rows.end(); row++) ends[row] += static_cast<int32_t>(firsts[s]);
    std::copy(shares[s].parents.begin(), shares[s].parents.end(), made.parents.as<int32_t>() + firsts[s]);
  });
  made.values = gather(context, shares, firsts, true, [](const Share& share, size_t i) { return share.values[i]; });
  if (objects)
    made.names = gather(context, shares, firsts, false, [](const Share& share, size_t i) { return share.name(i); });
  return made;
}

}  // namespace hashframe
