// From the cells of the pieces to columns: as text, or at once as the type that they are inferred as.
#include "column/build.h"
#include "column/quick_parse.h"
#include "formats/csv/piece.h"

namespace hashframe {
namespace {

// What one piece holds of one column.
struct Share {
  size_t start = 0;  // of its text within the column's
  size_t bytes = 0;
  size_t used = 0;
  uint32_t fits = kFitsAll;
  bool anyMissing = false;
};

struct Target {
  size_t role;
  Type type;
  CsvRoom room;
  NewColumn column;
  bool inRoom = false;
  bool done = false;

  bool isText() const { return type.storage == Storage::String; }
};

// A column's cells in some rows, which lie a row's width apart.
struct Cells {
  const CsvCell* first;
  size_t width;
  size_t count;

  CsvCell operator[](size_t row) const { return first[row * width]; }
};

HASHFRAME_NOINLINE void measure(Span text, const CsvDialect& dialect, Cells cells, Share& share) {
  size_t bytes = 0;
  bool missing = false;
  for (size_t row = 0; row < cells.count; row++) {
    bytes += unescapedSize(text, dialect, cells[row]);
    missing |= cells[row].isMissing();
  }
  share.bytes += bytes;
  share.anyMissing |= missing;
}

HASHFRAME_NOINLINE void copyText(Span text, const CsvDialect& dialect, Cells cells, const NewColumn& column,
                                 size_t firstRow, Share& share) {
  auto* base = column.values.as<uint8_t>();
  uint8_t* to = base + share.start + share.used;
  const uint8_t* end = base + share.start + share.bytes;
  int32_t* offsets = column.offsets.as<int32_t>() + firstRow + 1;
  const CellCopier copier(text);
  for (size_t row = 0; row < cells.count; row++) {
    const CsvCell cell = cells[row];
    to = cell.isEscaped() ? copyEscaped(to, end, text, dialect, cell)
                          : copier.append(to, end, {text.data + cell.begin, cell.size()});
    offsets[row] = static_cast<int32_t>(to - base);
  }
  share.used = static_cast<size_t>(to - base) - share.start;
}

// Leaves the share's fits at 0 if a cell is not of the type.
template <class Read>
void convert(Span text, Cells cells, const Target& target, size_t firstRow, Share& share, Read read) {
  uint64_t words[kBatch];
  uint32_t fits = share.fits;
  for (size_t row = 0; row < cells.count && fits != 0; row++) {
    const CsvCell cell = cells[row];
    const Span bytes{text.data + cell.begin, cell.size()};
    uint32_t own = read(bytes, text.data + text.size, words[row]);
    if (own == 0) {
      words[row] = 0;
      share.anyMissing |= cell.isMissing();
      own = cell.isMissing() ? uint32_t{kFitsAll} : inferWord(bytes.text(), target.type, words[row]);
    }
    fits &= own;
  }
  share.fits = fits;
  if (fits == 0) return;
  if (target.type.storage == Storage::Date) {
    std::transform(words, words + cells.count, target.column.values.as<uint32_t>() + firstRow,
                   [](uint64_t word) { return static_cast<uint32_t>(word); });
  } else {
    std::copy_n(words, cells.count, target.column.values.as<uint64_t>() + firstRow);
  }
}

class Filler {
 public:
  Filler(const Context& context, Span text, const CsvPlan& plan, const std::vector<CsvPiece>& pieces)
      : context_(context), text_(text), dialect_(plan.dialect), width_(plan.roles.size()), pieces_(pieces) {
    for (const CsvPiece& piece : pieces) firstRows_.push_back(firstRows_.back() + piece.rows);
    for (size_t role = 0; role < width_; role++) {
      if (plan.roles[role] != CsvRole::Keep) continue;
      const size_t at = targets_.size();
      const bool typed = at < plan.types.size() && withQuickReader(plan.types[at], [](auto) {});
      const bool roomy =
          at < plan.rooms.size() && at < plan.types.size() && (typed || plan.types[at].storage == Storage::String);
      targets_.push_back(
          {role, typed ? plan.types[at] : Type{Storage::String}, roomy ? plan.rooms[at] : CsvRoom{}, {}});
    }
    shares_.assign(pieces.size(), std::vector<Share>(targets_.size()));
  }

  // Columns that do not keep to their type take a second round, as text.
  void fill(CsvScan& result) {
    while (std::any_of(targets_.begin(), targets_.end(), [](const Target& target) { return !target.done; })) round();
    for (size_t t = 0; t < targets_.size(); t++) {
      markMissing(t);
      const NewColumn& column = targets_[t].column;
      result.columns.push_back(targets_[t].inRoom ? NewColumn{{}, {}, column.validity} : column);
      result.fits.push_back(targets_[t].isText() ? 0 : fitsOf(t));
    }
  }

 private:
  // Goes through each piece once, a few rows of every column at a time, so that its cells stay in the cache.
  template <class Work>
  void forCells(Work work) {
    runTasks(pieces_.size(), pieces_.size(), [&](size_t p) {
      forBatches({0, pieces_[p].rows}, [&](Rows rows) {
        for (size_t t = 0; t < targets_.size(); t++) {
          if (targets_[t].done) continue;
          const Cells cells{&pieces_[p].cells[rows.begin * width_ + targets_[t].role], width_, rows.count};
          work(targets_[t], cells, firstRows_[p] + rows.begin, shares_[p][t]);
        }
      });
    });
  }

  void allocate(size_t t) {
    Target& target = targets_[t];
    const CsvRoom& room = target.room;
    const size_t rows = firstRows_.back();
    size_t bytes = 0;
    for (const std::vector<Share>& shares : shares_) bytes += shares[t].bytes;
    size_t start = room.offsets.count > 0 ? static_cast<uint32_t>(room.offsets.as<int32_t>()[0]) : 0;
    target.inRoom = target.isText()
                        ? rows < room.offsets.count && start + bytes <= std::min<size_t>(room.values.count, INT32_MAX)
                        : rows > 0 && rows <= room.values.count;
    if (target.inRoom) {
      target.column = {room.values, room.offsets, {}};
    } else {
      start = 0;
      target.column = target.isText() ? allocateText(context_, rows, bytes)
                                      : NewColumn{allocateValues(context_, target.type, rows, true), {}, {}};
    }
    for (std::vector<Share>& shares : shares_) shares[t].start = std::exchange(start, start + shares[t].bytes);
  }

  void round() {
    forCells([&](const Target& target, Cells cells, size_t, Share& share) {
      if (target.isText()) measure(text_, dialect_, cells, share);
    });
    for (size_t t = 0; t < targets_.size(); t++) {
      if (!targets_[t].done) allocate(t);
    }
    forCells([&](const Target& target, Cells cells, size_t firstRow, Share& share) {
      if (!withQuickReader(target.type, [&](auto read) { convert(text_, cells, target, firstRow, share, read); }))
        copyText(text_, dialect_, cells, target.column, firstRow, share);
    });
    for (size_t t = 0; t < targets_.size(); t++) {
      targets_[t].done = targets_[t].isText() || fitsOf(t) != 0;
      if (!targets_[t].done) targets_[t] = {targets_[t].role, {Storage::String}, {}, {}};
    }
  }

  uint32_t fitsOf(size_t t) const {
    uint32_t fits = kFitsAll;
    for (const std::vector<Share>& shares : shares_) fits &= shares[t].fits;
    return fits;
  }

  // Pieces do not start on whole bytes of the bitmap, so one thread fills it.
  void markMissing(size_t t) {
    if (std::none_of(shares_.begin(), shares_.end(), [=](const auto& shares) { return shares[t].anyMissing; })) return;
    targets_[t].column.validity = allocateBitmap(context_, firstRows_.back());
    auto* validity = targets_[t].column.validity.as<uint8_t>();
    size_t row = 0;
    for (const CsvPiece& piece : pieces_) {
      if (piece.rows == 0) continue;
      const Cells cells{&piece.cells[targets_[t].role], width_, piece.rows};
      for (size_t i = 0; i < cells.count; i++, row++)
        validity[row / 8] |= static_cast<uint8_t>(static_cast<unsigned>(!cells[i].isMissing()) << (row % 8));
    }
  }

  const Context& context_;
  Span text_;
  const CsvDialect& dialect_;
  size_t width_;
  const std::vector<CsvPiece>& pieces_;
  std::vector<size_t> firstRows_{0};
  std::vector<Target> targets_;
  std::vector<std::vector<Share>> shares_;  // by piece, then by target
};

}  // namespace

void fillColumns(const Context& context, Span text, const CsvPlan& plan, const std::vector<CsvPiece>& pieces,
                 CsvScan& result) {
  Filler(context, text, plan, pieces).fill(result);
}

}  // namespace hashframe
