#include "formats/row_text.h"

namespace hashframe {
namespace {

struct Slot {
  const Span* cells;
  CellCopier copier;
  Span after;
};

void joinCells(uint8_t* to, Span start, const Slot* slots, size_t width, size_t rows) {
  for (size_t i = 0; i < rows; i++) {
    to = append(to, start);
    for (const Slot* slot = slots; slot < slots + width; slot++) {
      to = slot->copier.append(to, slot->cells[i]);
      if (slot->after.size == 1) {
        *to++ = *slot->after.data;
      } else {
        to = append(to, slot->after);
      }
    }
  }
}

size_t writeChunk(const Settings& settings, const RowLayout& layout, Rows chunk, Buffer<uint8_t>& out) {
  const size_t width = layout.joints.size() - 1;
  std::vector<std::unique_ptr<CellFormat>> formats;
  formats.reserve(width);
  for (size_t c = 0; c < width; c++) formats.push_back(layout.makeFormat(c));
  const size_t stride = std::min(kBatch, chunk.count);
  const Buffer<Span> buffer(settings, width * stride);
  std::vector<Slot> slots;
  size_t used = 0;
  forBatches(chunk, [&](Rows rows) {
    size_t size = layout.joints[0].size() * rows.count;
    slots.clear();
    for (size_t c = 0; c < width; c++) {
      Span* cells = &buffer[c * stride];
      formats[c]->read(rows, cells);
      slots.push_back({cells, formats[c]->copier(), Span::of(layout.joints[c + 1])});
      size += layout.joints[c + 1].size() * rows.count;
      for (size_t i = 0; i < rows.count; i++) size += cells[i].size;
    }
    // The first batch tells how large the whole chunk will be.
    const size_t ahead = used == 0 ? std::min<size_t>(size * 5 / 4 * (chunk.count / kBatch), 1 << 24) : 0;
    out.reserve(settings, used + size + ahead + CellCopier::kBlock, used);
    joinCells(out.data() + used, Span::of(layout.joints[0]), slots.data(), width, rows.count);
    used += size;
  });
  return used;
}

}  // namespace

std::vector<Block> writeRows(const Context& context, size_t rows, const RowLayout& layout) {
  // A row of text is far more work than a key, so chunks are shorter here, and several make one array.
  constexpr size_t kChunksInArray = 8;
  Settings settings = context.settings;
  settings.chunkRows = (settings.chunkRows / 8 + kChunksInArray - 1) / kChunksInArray * 8;
  std::vector<Buffer<uint8_t>> pieces(chunkCount(settings, rows));
  const std::vector<uint64_t> starts = chunkStarts(settings, rows, [&](Rows chunk) {
    return writeChunk(settings, layout, chunk, pieces[chunk.begin / settings.chunkRows]);
  });
  std::vector<Block> blocks;
  for (size_t i = 0; i < pieces.size(); i += kChunksInArray) {
    const uint64_t size = starts[std::min(i + kChunksInArray, pieces.size())] - starts[i];
    blocks.push_back(context.allocateToFill(Element::Uint8, size));
  }
  forChunks(settings, rows, [&](Rows, size_t i) {
    uint8_t* to = blocks[i / kChunksInArray].as<uint8_t>() + (starts[i] - starts[i - i % kChunksInArray]);
    std::memcpy(to, pieces[i].data(), starts[i + 1] - starts[i]);
  });
  return blocks;
}

}  // namespace hashframe
