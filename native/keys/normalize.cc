#include "keys/normalize.h"

#include <atomic>

#include "column/build.h"
#include "platform/error.h"
#include "platform/simd.h"

namespace hashframe {
namespace {

bool isUpper(uint8_t byte) { return static_cast<uint8_t>(byte - 'A') < 26; }
bool isDigit(uint8_t byte) { return static_cast<uint8_t>(byte - '0') < 10; }
bool isSpace(uint8_t byte) { return byte == ' ' || static_cast<uint8_t>(byte - '\t') < 5; }

// The bytes of a run of rows, which lie back to back.
Span bytesOf(const Column& text, Rows rows) {
  const uint8_t* begin = text.span(rows.begin).data;
  const Span last = text.span(rows.end() - 1);
  return {begin, static_cast<size_t>(std::max(begin, last.data + last.size) - begin)};
}

// Never stops early, so that it is vectorised.
template <class Test>
bool anyByte(const Settings& settings, Span bytes, Test test) {
  bool found = false;
  dispatch(settings.simd, [bytes, test, &found](auto) {
    uint8_t any = 0;
    for (size_t i = 0; i < bytes.size; i++) any |= static_cast<uint8_t>(test(bytes.data[i]));
    found = any != 0;
  });
  return found;
}

void foldCase(const Settings& settings, Span from, uint8_t* to) {
  dispatch(settings.simd, [from, to](auto) {
    for (size_t i = 0; i < from.size; i++) to[i] = from.data[i] + (isUpper(from.data[i]) ? 'a' - 'A' : 0);
  });
}

// What trimming and dropping zeros leave of a cell.
inline Span cut(Span cell, Normalizing steps) {
  const uint8_t* begin = cell.data;
  const uint8_t* end = begin + cell.size;
  if (steps.trim) {
    while (begin < end && isSpace(*begin)) begin++;
    while (begin < end && isSpace(end[-1])) end--;
  }
  if (steps.dropZeros && begin < end && *begin == '0' && std::all_of(begin, end, isDigit)) {
    while (end - begin > 1 && *begin == '0') begin++;
  }
  return {begin, static_cast<size_t>(end - begin)};
}

class Normalizer {
 public:
  Normalizer(const Context& context, const Column& text, Normalizing steps, const Replacements& given)
      : context_(context), settings_(context.settings), text_(text), steps_(steps), given_(given) {}

  NewColumn run() {
    const size_t chunks = chunkCount(settings_, text_.length);
    std::vector<uint64_t> starts(chunks + 1);
    std::vector<uint8_t> whole(chunks);
    std::atomic<bool> anyUpper = false;
    forChunks(settings_, text_.length, [&](Rows rows, size_t number) {
      const Span bytes = bytesOf(text_, rows);
      const bool replaced = firstGiven(rows.begin) < firstGiven(rows.end());
      const uint64_t size = replaced || mayCut(bytes) ? measure(rows) : bytes.size;
      starts[number + 1] = size;
      whole[number] = static_cast<uint8_t>(!replaced && size == bytes.size);
      if (steps_.foldCase && !anyUpper && anyByte(settings_, bytes, [](uint8_t byte) { return isUpper(byte); }))
        anyUpper = true;
    });
    const bool sameSizes = std::find(whole.begin(), whole.end(), 0) == whole.end();
    if (sameSizes && !anyUpper) return {};
    for (size_t number = 0; number < chunks; number++) starts[number + 1] += starts[number];

    NewColumn result{allocateTextBytes(context_, starts.back()), {}, {}};
    if (!sameSizes || text_.offsets[0] != 0) result.offsets = allocateOffsets(context_, text_.length);
    forChunks(settings_, text_.length, [&](Rows rows, size_t number) {
      const auto size = static_cast<size_t>(starts[number + 1] - starts[number]);
      if (whole[number] != 0) return copyWhole(rows, result, starts[number], size);
      copyCells(rows, result, starts[number], size);
    });
    return result;
  }

 private:
  bool mayCut(Span bytes) const {
    const uint8_t space = steps_.trim ? ' ' + 1 : 0;
    const bool zeros = steps_.dropZeros;
    return (steps_.trim || zeros) && anyByte(settings_, bytes, [space, zeros](uint8_t byte) {
             return static_cast<int>(byte < space) | (static_cast<int>(zeros) & static_cast<int>(byte == '0'));
           });
  }

  size_t firstGiven(size_t row) const {
    const int32_t* rows = given_.rows.data;
    return std::lower_bound(rows, rows + given_.rows.count, static_cast<int64_t>(row)) - rows;
  }

  // Works on copies, which no store of the visitor can alias.
  template <class Visit>
  void forCells(Rows rows, Visit visit) const {
    const Column text = text_;
    const Normalizing steps = steps_;
    size_t row = rows.begin;
    for (size_t next = firstGiven(row);; next++) {
      const size_t stop = next < given_.rows.count ? std::min<size_t>(given_.rows.data[next], rows.end()) : rows.end();
      for (; row < stop; row++) visit(row, cut(text.span(row), steps));
      if (row == rows.end()) return;
      visit(row++, given_.cells.span(next));
    }
  }

  uint64_t measure(Rows rows) const {
    uint64_t size = 0;
    forCells(rows, [&](size_t, Span cell) { size += cell.size; });
    return size;
  }

  void copyWhole(Rows rows, const NewColumn& result, uint64_t start, size_t size) const {
    Span bytes = bytesOf(text_, rows);
    bytes.size = std::min(bytes.size, size);
    uint8_t* to = result.values.as<uint8_t>() + start;
    if (steps_.foldCase) {
      foldCase(settings_, bytes, to);
    } else {
      append(to, bytes);
    }
    if (!result.offsets.exists()) return;
    const auto* from = reinterpret_cast<const uint32_t*>(text_.offsets) + rows.begin;
    const uint32_t shift = static_cast<uint32_t>(start) - from[0];
    uint32_t* offsets = result.offsets.as<uint32_t>() + rows.begin;
    for (size_t i = 1; i <= rows.count; i++) offsets[i] = from[i] + shift;
  }

  void copyCells(Rows rows, const NewColumn& result, uint64_t start, size_t size) const {
    auto* base = result.values.as<uint8_t>();
    auto* offsets = result.offsets.as<int32_t>();
    forCells(rows, [base, offsets, to = base + start, end = base + start + size, copier = CellCopier(text_.text())](
                       size_t row, Span cell) mutable {
      to = copier.append(to, end, cell);
      offsets[row + 1] = static_cast<int32_t>(to - base);
    });
    if (steps_.foldCase) foldCase(settings_, {base + start, size}, base + start);
  }

  const Context& context_;
  const Settings& settings_;
  const Column& text_;
  Normalizing steps_;
  const Replacements& given_;
};

}  // namespace

Block foreignRows(const Context& context, const Column& text) {
  const Settings& settings = context.settings;
  std::vector<std::vector<int32_t>> found(chunkCount(settings, text.length));
  forChunks(settings, text.length, [&](Rows chunk, size_t number) {
    const auto isForeign = [](uint8_t byte) { return byte >= 0x80; };
    forBatches(chunk, [&](Rows rows) {
      if (!anyByte(settings, bytesOf(text, rows), isForeign)) return;
      for (size_t row = rows.begin; row < rows.end(); row++) {
        const Span cell = text.span(row);
        if (text.isValid(row) && std::any_of(cell.data, cell.data + cell.size, isForeign))
          found[number].push_back(static_cast<int32_t>(row));
      }
    });
  });
  size_t count = 0;
  for (const auto& rows : found) count += rows.size();
  const Block result = context.allocateToFill(Element::Int32, count);
  auto* to = result.as<int32_t>();
  for (const auto& rows : found) to = std::copy(rows.begin(), rows.end(), to);
  return result;
}

NewColumn normalizeText(const Context& context, const Column& text, Normalizing steps, const Replacements& given) {
  const int32_t* rows = given.rows.data;
  const int32_t* end = rows + given.rows.count;
  require(given.rows.count == given.cells.length && std::adjacent_find(rows, end, std::greater_equal<>()) == end,
          "there must be one cell for each row to replace, and the rows must ascend");
  return Normalizer(context, text, steps, given).run();
}

}  // namespace hashframe
