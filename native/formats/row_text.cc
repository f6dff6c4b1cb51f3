#include "formats/row_text.h"

#include "column/read.h"
#include "platform/byte_run.h"

namespace hashframe {
namespace {

constexpr size_t kBlock = CellCopier::kBlock;

// The entries of a dictionary, formatted.
class Entries {
 public:
  explicit Entries(CellFormat& format) : codes_(format.column().withoutDictionary()) {
    forBatches({0, format.column().dictionary->length}, [&](Rows rows) {
      Span cells[kBatch];
      format.read(rows, cells);
      for (size_t i = 0; i < rows.count; i++) add(cells[i]);
    });
    add(format.nullText());
    text_.room(kBlock);
  }

  CellCopier copier() const { return CellCopier({text_.data(), text_.size() + kBlock}); }

  void read(Rows rows, Span* cells) const {
    uint64_t codes[kBatch];
    readWords(codes_, rows, codes);
    const size_t missing = starts_.size() - 2;
    for (size_t i = 0; i < rows.count; i++) {
      const size_t entry = codes_.isValid(rows.begin + i) ? std::min<uint64_t>(codes[i], missing) : missing;
      cells[i] = {text_.data() + starts_[entry], starts_[entry + 1] - starts_[entry]};
    }
  }

 private:
  void add(Span cell) {
    text_.add(cell);
    starts_.push_back(text_.size());
  }

  Column codes_;
  ByteRun text_;
  std::vector<size_t> starts_{0};
};

// What all chunks share.
struct Plan {
  const RowLayout& layout;
  std::vector<std::unique_ptr<Entries>> entries;
  std::vector<std::string> padded;  // joints, each with a block to spare
  size_t jointBytes = 0;

  explicit Plan(const RowLayout& layout) : layout(layout) {
    for (size_t c = 0; c < layout.joints.size(); c++) {
      padded.push_back(layout.joints[c] + std::string(kBlock, ' '));
      jointBytes += layout.joints[c].size();
      if (c == 0) continue;
      const std::unique_ptr<CellFormat> format = layout.makeFormat(c - 1);
      entries.push_back(format->readsEntries() ? std::make_unique<Entries>(*format) : nullptr);
    }
  }

  Span joint(size_t c) const { return {Span::of(padded[c]).data, layout.joints[c].size()}; }
};

struct Slot {
  const Span* cells;
  CellCopier copier;
  Span after;
};

inline uint8_t* addJoint(uint8_t* to, Span joint) {
  if (joint.size > 16) return append(to, joint);
  std::memcpy(to, joint.data, 16);
  return to + joint.size;
}

void joinCells(uint8_t* to, Span start, const Slot* slots, size_t width, size_t rows) {
  for (size_t i = 0; i < rows; i++) {
    to = addJoint(to, start);
    for (const Slot* slot = slots; slot < slots + width; slot++) {
      to = addJoint(slot->copier.append(to, slot->cells[i]), slot->after);
    }
  }
}

size_t writeChunk(const Plan& plan, Rows chunk, ByteRun& out) {
  const size_t width = plan.entries.size();
  std::vector<std::unique_ptr<CellFormat>> formats(width);
  for (size_t c = 0; c < width; c++) {
    if (!plan.entries[c]) formats[c] = plan.layout.makeFormat(c);
  }
  const size_t stride = std::min(kBatch, chunk.count);
  std::vector<Span> buffer(width * stride);
  std::vector<Slot> slots;
  forBatches(chunk, [&](Rows rows) {
    size_t size = plan.jointBytes * rows.count;
    slots.clear();
    for (size_t c = 0; c < width; c++) {
      Span* cells = &buffer[c * stride];
      const Entries* entries = plan.entries[c].get();
      entries != nullptr ? entries->read(rows, cells) : formats[c]->read(rows, cells);
      slots.push_back({cells, entries != nullptr ? entries->copier() : formats[c]->copier(), plan.joint(c + 1)});
      for (size_t i = 0; i < rows.count; i++) size += cells[i].size;
    }
    // The first batch tells how large the whole chunk will be.
    const size_t ahead = out.size() == 0 ? std::min<size_t>(size * 9 / 8 * ((chunk.count - 1) / kBatch), 1 << 24) : 0;
    uint8_t* to = out.room(size + ahead + kBlock);
    joinCells(to, plan.joint(0), slots.data(), width, rows.count);
    out.endAt(to + size);
  });
  return out.size();
}

}  // namespace

std::vector<Block> writeRows(const Context& context, size_t rows, const RowLayout& layout) {
  // A row of text is far more work than a key, so chunks are shorter here, and several make one array.
  constexpr size_t kChunksInArray = 16;
  Settings settings = context.settings;
  settings.chunkRows = (settings.chunkRows / 8 + kChunksInArray - 1) / kChunksInArray * 8;
  const Plan plan(layout);
  std::vector<ByteRun> pieces(chunkCount(settings, rows));
  const std::vector<uint64_t> starts = chunkStarts(
      settings, rows, [&](Rows chunk) { return writeChunk(plan, chunk, pieces[chunk.begin / settings.chunkRows]); });
  std::vector<Block> blocks;
  for (size_t i = 0; i < pieces.size(); i += kChunksInArray) {
    const uint64_t size = starts[std::min(i + kChunksInArray, pieces.size())] - starts[i];
    blocks.push_back(context.allocateToFill(Element::Uint8, size));
  }
  forChunks(settings, rows, [&](Rows, size_t i) {
    append(blocks[i / kChunksInArray].as<uint8_t>() + (starts[i] - starts[i - i % kChunksInArray]), pieces[i].span());
  });
  return blocks;
}

}  // namespace hashframe
