#include "text/row_text.h"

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
  const Settings& settings = context.settings;
  std::vector<Buffer<uint8_t>> pieces(chunkCount(settings, rows));
  std::vector<size_t> sizes(pieces.size());
  forChunks(settings, rows, [&](Rows chunk, size_t i) { sizes[i] = writeChunk(settings, layout, chunk, pieces[i]); });
  std::vector<Block> blocks;
  blocks.reserve(sizes.size());
  for (const size_t size : sizes) blocks.push_back(context.allocate(Element::Uint8, size));
  forChunks(settings, rows, [&](Rows, size_t i) { std::memcpy(blocks[i].data, pieces[i].data(), sizes[i]); });
  return blocks;
}

}  // namespace hashframe
