#include "platform/simd.h"
#include "text/csv.h"
#include "text/print.h"

namespace hashframe {
namespace {

bool hasSpecial(SimdLevel level, Span text, uint8_t delimiter) {
  bool found = false;
  dispatch(level, [&found, text, delimiter](auto simd) {
    size_t at = 0;
    uint64_t mask = 0;
    for (; at + 64 <= text.size && mask == 0; at += 64)
      mask = simd.matchBytes(text.data + at, delimiter, '"', '\n', '\r');
    for (; at < text.size && mask == 0; at++) {
      const uint8_t c = text.data[at];
      mask = static_cast<uint64_t>(c == delimiter || c == '"' || c == '\n' || c == '\r');
    }
    found = mask != 0;
  });
  return found;
}

// The characters that make a spreadsheet run a cell.
bool startsFormula(Span cell) {
  return cell.size > 0 && std::string_view("=+-@\t\r").find(cell.text()[0]) != std::string_view::npos;
}

// Turns batches of one column into CSV cells.
class CsvCells {
 public:
  CsvCells(const Settings& settings, const Column& column, uint8_t delimiter, bool guardFormulas)
      : settings_(settings),
        printer_(settings, column, Style::Plain, Span::empty()),
        delimiter_(delimiter),
        guard_(guardFormulas && column.valueType().hasOffsets()) {}

  void read(Rows rows, Span* cells) {
    const uint8_t* missing = printer_.print(rows, cells);
    const bool special = anySpecial(cells, rows.count);
    uint16_t quoted[kBatch];
    size_t count = 0;
    size_t room = 0;
    for (size_t i = 0; i < rows.count; i++) {
      const Span cell = cells[i];
      // Quotes tell the empty string from a missing cell, and keep a reader from taking spaces for a blank.
      const bool quote = cell.size == 0 ? missing == nullptr || missing[i] == 0
                                        : cell.data[0] == ' ' || (guard_ && startsFormula(cell)) ||
                                              (special && hasSpecial(settings_.simd, cell, delimiter_));
      if (!quote) continue;
      quoted[count++] = static_cast<uint16_t>(i);
      room += 2 * cell.size + 3;
    }
    if (count > 0) scratch_.reserve(settings_, room);
    uint8_t* to = scratch_.data();
    for (size_t n = 0; n < count; n++) {
      cells[quoted[n]] = quote(to, cells[quoted[n]]);
      to += cells[quoted[n]].size;
    }
  }

  CellCopier copier() const { return CellCopier(printer_.source()); }

 private:
  // Cells mostly lie end to end, so whole runs of them are cleared at once.
  bool anySpecial(const Span* cells, size_t count) const {
    Span run = Span::empty();
    for (size_t i = 0; i < count; i++) {
      if (cells[i].data == run.data + run.size || cells[i].size == 0) {
        run.size += cells[i].size;
      } else if (hasSpecial(settings_.simd, std::exchange(run, cells[i]), delimiter_)) {
        return true;
      }
    }
    return hasSpecial(settings_.simd, run, delimiter_);
  }

  Span quote(uint8_t* start, Span cell) const {
    uint8_t* to = start;
    *to++ = '"';
    if (guard_ && startsFormula(cell)) *to++ = '\'';
    for (size_t i = 0; i < cell.size; i++) {
      const uint8_t c = cell.data[i];
      *to++ = c;
      if (c == '"') *to++ = '"';
    }
    *to++ = '"';
    return {start, static_cast<size_t>(to - start)};
  }

  const Settings& settings_;
  CellPrinter printer_;
  uint8_t delimiter_;
  bool guard_;
  Buffer<uint8_t> scratch_;
};

struct Grid {
  size_t width;
  size_t stride;  // between one column's cells and the next's
  size_t rows;
};

void joinCells(uint8_t* to, const Span* cells, const CellCopier* copiers, const Grid grid, uint8_t delimiter) {
  for (size_t i = 0; i < grid.rows; i++) {
    for (size_t c = 0; c < grid.width; c++) {
      to = copiers[c].append(to, cells[c * grid.stride + i]);
      *to++ = delimiter;
    }
    to[-1] = '\n';
  }
}

size_t writeChunk(const Settings& settings, const Columns& columns, Rows chunk, uint8_t delimiter, bool guard,
                  Buffer<uint8_t>& out) {
  std::vector<CsvCells> sources;
  sources.reserve(columns.size());
  for (const Column& column : columns) sources.emplace_back(settings, column, delimiter, guard);
  const size_t width = columns.size();
  const size_t stride = std::min(kBatch, chunk.count);
  const Buffer<Span> buffer(settings, width * stride);
  Span* cells = buffer.data();
  size_t used = 0;
  forBatches(chunk, [&](Rows rows) {
    size_t size = width * rows.count;
    std::vector<CellCopier> copiers;
    copiers.reserve(width);
    for (size_t c = 0; c < width; c++) {
      sources[c].read(rows, cells + c * stride);
      copiers.push_back(sources[c].copier());
      for (size_t i = 0; i < rows.count; i++) size += cells[c * stride + i].size;
    }
    // The first batch tells how large the whole chunk will be.
    const size_t ahead = used == 0 ? std::min<size_t>(size * 5 / 4 * (chunk.count / kBatch), 1 << 24) : 0;
    out.reserve(settings, used + size + ahead + CellCopier::kBlock, used);
    joinCells(out.data() + used, cells, copiers.data(), {width, stride, rows.count}, delimiter);
    used += size;
  });
  return used;
}

}  // namespace

std::vector<Block> writeCsv(const Context& context, const Columns& columns, uint8_t delimiter, bool guardFormulas) {
  const Settings& settings = context.settings;
  const size_t rows = columns[0].length;
  std::vector<Buffer<uint8_t>> pieces(chunkCount(settings, rows));
  std::vector<size_t> sizes(pieces.size());
  forChunks(settings, rows, [&](Rows chunk, size_t i) {
    sizes[i] = writeChunk(settings, columns, chunk, delimiter, guardFormulas, pieces[i]);
  });
  std::vector<Block> blocks;
  blocks.reserve(sizes.size());
  for (const size_t size : sizes) blocks.push_back(context.allocate(Element::Uint8, size));
  forChunks(settings, rows, [&](Rows, size_t i) { std::memcpy(blocks[i].data, pieces[i].data(), sizes[i]); });
  return blocks;
}

}  // namespace hashframe
