#include "column/build.h"
#include "formats/csv/tokens.h"
#include "platform/error.h"
#include "platform/memory.h"
#include "spelling/utf8.h"

namespace hashframe {
namespace {

// One thread's share of the text.
struct Piece {
  size_t begin = 0;
  size_t end = 0;
  Buffer<CsvCell> cells;  // row by row
  Buffer<int32_t> rowLines;
  size_t rows = 0;
  std::vector<size_t> bytes;  // for each column
  std::vector<uint8_t> anyMissing;
  CsvScan report;
};

bool mayBeBlank(const uint8_t* data, CsvCell first) { return first.size() == 0 || data[first.begin] == ' '; }

HASHFRAME_NOINLINE bool isBlank(const uint8_t* data, const CsvCell* row, size_t count) {
  return std::all_of(row, row + count, [=](CsvCell cell) {
    return !cell.isQuoted() &&
           std::all_of(data + cell.begin, data + cell.begin + cell.size(), [](uint8_t c) { return c == ' '; });
  });
}

// Returns for how many rows there is room now.
HASHFRAME_NOINLINE size_t makeRoom(const Settings& settings, Piece& piece, size_t rows, size_t width) {
  piece.cells.reserve(settings, std::max((rows + 1) * width, (piece.end - piece.begin) / 8), rows * width);
  piece.rowLines.reserve(settings, piece.cells.size() / width, rows);
  return piece.cells.size() / width;
}

template <class Simd>
void tokenize(const Settings& settings, Span text, const CsvDialect& dialect, const std::vector<CsvRole>& roles,
              bool final, Piece& piece) {
  const size_t width = roles.size();
  const auto needed = static_cast<size_t>(std::find(roles.begin(), roles.end(), CsvRole::MustBeEmpty) - roles.begin());
  CsvScan& report = piece.report;
  CsvTokenizer<Simd> tokens({text.data, piece.end}, piece.begin, dialect, final);
  // Kept in locals, as the compiler must assume that storing a cell changes the piece.
  size_t rows = 0;
  size_t room = 0;
  size_t consumed = piece.begin;
  size_t lines = 0;
  CsvCell* row = nullptr;
  for (;;) {
    if (rows == room) {
      room = makeRoom(settings, piece, rows, width);
      row = &piece.cells[rows * width];
    }
    size_t count = 0;
    bool spill = false;
    const bool whole = tokens.nextRow([&](CsvCell cell) {
      if (count < width) row[count] = cell;
      if (count++ >= needed) spill = spill || cell.size() > 0;
    });
    if (!whole) {
      report.problem = tokens.problem();
      report.problemLine = tokens.lines();
      break;
    }
    const bool blank =
        width > 1 && !spill && mayBeBlank(text.data, row[0]) && isBlank(text.data, row, std::min(count, width));
    if (blank && (count == 1 || !dialect.keepBlankRows)) {
      report.blankRows++;
    } else if (spill || count > width || (count < needed && !tokens.endedByLine())) {
      report.problem = count < needed ? CsvProblem::CutOff : CsvProblem::TooManyCells;
      report.problemLine = lines;
      report.problemCells = count;
      break;
    } else {
      if (count < needed) report.shortRows++;
      for (; count < width; count++) row[count] = {};
      piece.rowLines[rows++] = static_cast<int32_t>(lines);
      row += width;
    }
    consumed = tokens.position();
    lines = tokens.lines();
  }
  piece.rows = rows;
  report.consumed = consumed;
  report.lines = lines;
}

void scanPiece(const Settings& settings, Span text, const CsvDialect& dialect, const std::vector<CsvRole>& roles,
               bool final, Piece& piece) {
  dispatch(settings.simd, [&](auto simd) { tokenize<decltype(simd)>(settings, text, dialect, roles, final, piece); });
  const Span taken{text.data + piece.begin, piece.report.consumed - piece.begin};
  if (const size_t bad = firstInvalidByte(taken); bad < taken.size) {
    piece.report.problem = CsvProblem::NotUtf8;
    piece.report.problemLine = countLineEnds({taken.data, bad});
  }
  const size_t width = roles.size();
  piece.bytes.resize(width);
  piece.anyMissing.resize(width);
  for (size_t first = 0; first < piece.rows; first += kBatch) {
    for (size_t c = 0; c < width; c++) {
      size_t bytes = 0;
      bool missing = false;
      for (size_t row = first; row < std::min(first + kBatch, piece.rows); row++) {
        bytes += unescapedSize(text.data, piece.cells[row * width + c]);
        missing |= piece.cells[row * width + c].isMissing();
      }
      piece.bytes[c] += bytes;
      piece.anyMissing[c] |= static_cast<uint8_t>(missing);
    }
  }
}

// Cuts at line feeds, betting that none lies within quotes. A piece that does not end on a whole row shows a lost bet.
std::vector<Piece> cutPieces(const Settings& settings, Span text) {
  const size_t count = threadsFor(settings, text.size / 4);
  std::vector<Piece> pieces(1);
  for (size_t i = 1; i < count; i++) {
    const size_t from = std::max(text.size / count * i, pieces.back().begin);
    const auto* feed = static_cast<const uint8_t*>(std::memchr(text.data + from, '\n', text.size - from));
    if (feed == nullptr || feed + 1 == text.data + text.size) break;
    const auto cut = static_cast<size_t>(feed + 1 - text.data);
    pieces.back().end = cut;
    pieces.emplace_back().begin = cut;
  }
  pieces.back().end = text.size;
  return pieces;
}

struct Target {
  size_t role;
  NewColumn column;
  std::vector<size_t> starts;  // of each piece's bytes, and the total
};

Target allocateColumn(const Context& context, const std::vector<Piece>& pieces, size_t role, size_t width,
                      size_t rows) {
  Target target{role, {}, {0}};
  for (const Piece& piece : pieces) target.starts.push_back(target.starts.back() + piece.bytes[role]);
  target.column = allocateText(context, rows, target.starts.back());
  if (std::none_of(pieces.begin(), pieces.end(), [=](const Piece& piece) { return piece.anyMissing[role] != 0; }))
    return target;
  // Pieces do not start on whole bytes of the bitmap, so one thread fills it.
  target.column.validity = allocateBitmap(context, rows);
  auto* validity = target.column.validity.as<uint8_t>();
  size_t row = 0;
  for (const Piece& piece : pieces) {
    for (size_t i = 0; i < piece.rows; i++, row++) {
      validity[row / 8] |=
          static_cast<uint8_t>(static_cast<unsigned>(!piece.cells[i * width + role].isMissing()) << (row % 8));
    }
  }
  return target;
}

void copyPiece(Span text, const Piece& piece, size_t number, size_t firstRow, size_t width,
               const std::vector<Target>& targets) {
  std::vector<size_t> used(targets.size());
  forBatches({0, piece.rows}, [&](Rows rows) {
    for (size_t t = 0; t < targets.size(); t++) {
      const Target& target = targets[t];
      auto* base = target.column.values.as<uint8_t>();
      uint8_t* to = base + target.starts[number] + used[t];
      const uint8_t* end = base + target.starts[number + 1];
      int32_t* offsets = target.column.offsets.as<int32_t>() + firstRow + 1;
      const CsvCell* cells = piece.cells.data() + target.role;
      for (size_t row = rows.begin; row < rows.end(); row++) {
        to = copyCell(to, end, text, cells[row * width]);
        offsets[row] = static_cast<int32_t>(to - base);
      }
      used[t] = static_cast<size_t>(to - base) - target.starts[number];
    }
  });
}

void checkInput(Span text, const CsvDialect& dialect) {
  require(text.size <= kMaxCsvChunk, "a CSV chunk holds at most 1 GiB", Fault::Limit);
  require(dialect.delimiter != '"' && dialect.delimiter != '\n' && dialect.delimiter != '\r',
          "a quote or line end cannot be the delimiter");
}

}  // namespace

CsvScan scanCsv(const Context& context, Span text, const CsvDialect& dialect, const std::vector<CsvRole>& roles,
                bool final) {
  checkInput(text, dialect);
  require(!roles.empty(), "CSV needs at least one column");
  const Settings& settings = context.settings;
  std::vector<Piece> pieces = cutPieces(settings, text);
  const auto scan = [&](size_t i) {
    scanPiece(settings, text, dialect, roles, final && i + 1 == pieces.size(), pieces[i]);
  };
  runTasks(pieces.size(), pieces.size(), scan);
  CsvScan result;
  std::vector<size_t> firstRows{0};
  std::vector<size_t> firstLines;
  for (size_t i = 0; i < pieces.size(); i++) {
    if (i > 0 && result.consumed != pieces[i].begin) {
      pieces.resize(i + 1);
      pieces[i] = Piece();
      pieces[i].begin = result.consumed;
      pieces[i].end = text.size;
      scan(i);
    }
    const CsvScan& report = pieces[i].report;
    if (report.problem != CsvProblem::None) {
      result.problem = report.problem;
      result.problemLine = result.lines + report.problemLine;
      result.problemCells = report.problemCells;
      return result;
    }
    firstRows.push_back(firstRows.back() + pieces[i].rows);
    firstLines.push_back(result.lines);
    result.consumed = report.consumed;
    result.lines += report.lines;
    result.blankRows += report.blankRows;
    result.shortRows += report.shortRows;
  }
  std::vector<Target> targets;
  for (size_t role = 0; role < roles.size(); role++) {
    if (roles[role] != CsvRole::Keep) continue;
    targets.push_back(allocateColumn(context, pieces, role, roles.size(), firstRows.back()));
    result.columns.push_back(targets.back().column);
  }
  result.rowLines = context.allocate(Element::Int32, firstRows.back());
  runTasks(pieces.size(), pieces.size(), [&](size_t i) {
    copyPiece(text, pieces[i], i, firstRows[i], roles.size(), targets);
    int32_t* lines = result.rowLines.as<int32_t>() + firstRows[i];
    for (size_t row = 0; row < pieces[i].rows; row++)
      lines[row] = pieces[i].rowLines[row] + static_cast<int32_t>(firstLines[i]);
  });
  return result;
}

std::vector<CsvRecord> peekCsv(Span text, const CsvDialect& dialect, bool final, size_t maxRows, size_t maxCells,
                               CsvProblem& problem) {
  checkInput(text, dialect);
  CsvTokenizer<Scalar> tokens(text, 0, dialect, final);
  std::vector<CsvRecord> records;
  while (records.size() < maxRows) {
    std::vector<std::string> cells;
    bool tooMany = false;
    const bool whole = tokens.nextRow([&](CsvCell cell) {
      tooMany = cells.size() == maxCells;
      if (tooMany) return;
      std::string& copy = cells.emplace_back(unescapedSize(text.data, cell), '\0');
      auto* to = reinterpret_cast<uint8_t*>(copy.data());
      copyCell(to, to + copy.size(), text, cell);
    });
    problem = tooMany ? CsvProblem::TooManyCells : tokens.problem();
    if (!whole || tooMany) break;
    records.push_back({std::move(cells), tokens.position(), tokens.lines()});
  }
  return records;
}

}  // namespace hashframe
