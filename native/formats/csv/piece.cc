#include "formats/csv/piece.h"

#include <numeric>

#include "formats/csv/odd_rows.h"
#include "formats/csv/plain_rows.h"

namespace hashframe {
namespace {

// A listed bad row costs about as much as this many cells.
constexpr size_t kBadRowCells = 64;

// A try at plain rows that gets through fewer bytes than this was not worth its list, so some rows pass before the
// next.
constexpr size_t kLeastPlainBytes = 512;
constexpr size_t kRowsBetweenTries = 32;

// Returns for how many rows there is room now.
HASHFRAME_NOINLINE size_t makeRoom(const Settings& settings, CsvPiece& piece, size_t rows, size_t width, size_t at) {
  if (piece.cellRoom / width <= rows) {
    // The first rows tell how many to expect.
    const size_t expected = rows == 0 ? 64 : rows + rows * (piece.end - at) / (at - piece.begin) * 9 / 8;
    piece.cellRoom = std::max(std::min(expected, piece.mostRows), 2 * rows + 1) * width;
    Buffer<CsvCell> larger(settings, piece.cellRoom);
    std::copy_n(piece.cells, rows * width, larger.data());
    piece.ownCells = std::move(larger);
    piece.cells = piece.ownCells.data();
  }
  const size_t room = std::min(piece.cellRoom / width, piece.mostRows);
  piece.rowLines.reserve(settings, room, rows);
  return room;
}

// The first bytes of a row that call for a look before it is split.
std::array<bool, 256> oddOpeners(const CsvDialect& dialect) {
  std::array<bool, 256> odd{};
  odd[static_cast<uint8_t>(kByteOrderMark[0])] = true;
  odd['\\'] = dialect.backslash;
  if (!dialect.comment.empty()) odd[static_cast<uint8_t>(dialect.comment[0])] = true;
  return odd;
}

HASHFRAME_NOINLINE CsvOpening openRow(Span text, size_t at, const CsvDialect& dialect, bool final) {
  return openingAt(text, at, dialect, final);
}

HASHFRAME_NOINLINE void noteSpan(CsvPiece& piece, size_t begin, size_t end) {
  piece.rowSpans.push_back(static_cast<int32_t>(begin));
  piece.rowSpans.push_back(static_cast<int32_t>(end));
}

// Tells by a row's first cell, and at once, whether it could be blank or the header.
class FirstCell {
 public:
  FirstCell(Span text, const CsvPlan& plan)
      : data_(text.data),
        size_(plan.header.empty() ? 0 : plan.header[0].size()),
        byte_(size_ > 0 ? static_cast<uint8_t>(plan.header[0][0]) : 0) {}

  bool isOdd(CsvCell cell) const {
    if (cell.size() == 0 || cell.isEscaped()) return true;
    return data_[cell.begin] == ' ' || (data_[cell.begin] == byte_ && cell.size() == size_);
  }

 private:
  const uint8_t* data_;
  size_t size_;
  uint8_t byte_;
};

template <class Simd, bool Rare>
void tokenize(const Settings& settings, Span text, const CsvPlan& plan, bool final, CsvPiece& piece) {
  CsvReport& report = piece.report;
  OddRows odd(text, piece.begin, plan, final, report);
  CsvTokenizer<Simd, Rare> tokens(text, piece.begin, plan.dialect, final);
  const std::array<bool, 256> openers = oddOpeners(plan.dialect);
  const FirstCell first(text, plan);
  // Kept in locals, as the compiler must assume that storing a cell changes the piece.
  const size_t width = plan.roles.size();
  const size_t needed = odd.needed();
  const bool rejects = plan.rejects;
  size_t firstBad = odd.firstBadByte();
  size_t rows = 0;
  size_t room = 0;
  size_t at = piece.begin;
  size_t line = 0;
  CsvCell* cells = nullptr;
  PlainRows<Simd> plain(plan.dialect, width);
  size_t nextTry = PlainRows<Simd>::suit(plan.dialect) && needed == width && !rejects ? 0 : SIZE_MAX;
  while (at < text.size && !report.full) {
    if (rows == room) {
      report.full = rows == piece.mostRows;
      if (report.full) break;
      room = makeRoom(settings, piece, rows, width, at);
      cells = &piece.cells[rows * width];
    }
    if (!Rare && rows >= nextTry) {
      const size_t from = at;
      const size_t count = plain.read({text.data, firstBad}, at, cells, room - rows, [&](CsvCell cell) {
        return first.isOdd(cell) || openers[text.data[cell.begin]];
      });
      std::iota(&piece.rowLines[rows], &piece.rowLines[rows] + count, static_cast<int32_t>(line));
      rows += count;
      cells += count * width;
      tokens.seek(at, line += count);
      if (at - from < kLeastPlainBytes) nextTry = rows + kRowsBetweenTries;
      continue;
    }
    if (openers[text.data[at]]) {
      const CsvOpening opening = openRow(text, at, plan.dialect, final);
      if (opening.kind == CsvOpening::Kind::Unknown) break;
      if (opening.kind == CsvOpening::Kind::Skipped) {
        at = opening.next;
        tokens.seek(at, ++line);
        continue;
      }
      tokens.seek(opening.next, line);
    }
    CsvRow row = readRow(tokens, cells, width, needed);
    Verdict verdict = Verdict::Keep;
    if (!row.whole || row.count != width || row.spill || row.lines != 1 || !row.endedByLine || row.end > firstBad ||
        first.isOdd(cells[0])) {
      CsvRow judged = row;
      verdict = odd.judge(judged, cells, line, row.begin > at);
      if (verdict == Verdict::Stop) break;
      if (!row.whole || judged.end != row.end) tokens.seek(judged.end, line + judged.lines);
      row = judged;
      firstBad = odd.firstBadByte();
      report.full = report.badRows.size() * kBadRowCells / width >= piece.mostRows;
    }
    if (verdict == Verdict::Keep) {
      if (rejects) noteSpan(piece, row.begin, row.end);
      piece.rowLines[rows++] = static_cast<int32_t>(line);
      cells += width;
    }
    at = row.end;
    line += row.lines;
  }
  if (tokens.sawFormula() && !plan.dialect.excelText) odd.remark(CsvRemark::ExcelText, 0);
  piece.rows = rows;
  report.consumed = at;
  report.lines = line;
}

}  // namespace

void scanPiece(const Settings& settings, Span text, const CsvPlan& plan, bool final, CsvPiece& piece) {
  const Span own{text.data, piece.end};
  if (isRare(plan.dialect)) {
    dispatch(settings.simd, [&](auto simd) { tokenize<decltype(simd), true>(settings, own, plan, final, piece); });
  } else {
    dispatch(settings.simd, [&](auto simd) { tokenize<decltype(simd), false>(settings, own, plan, final, piece); });
  }
}

}  // namespace hashframe
