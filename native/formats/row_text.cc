#include "formats/row_text.h"

#include "column/read.h"
#include "platform/byte_run.h"
#include "platform/simd.h"

namespace hashframe {
namespace {

constexpr size_t kBlock = CellCopier::kBlock;
constexpr size_t kSpansAtOnce = 1280;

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
  bool oneByteJoints = true;  // after the cells
  SimdLevel simd;

  Plan(const RowLayout& layout, SimdLevel simd) : layout(layout), simd(simd) {
    for (size_t c = 0; c < layout.joints.size(); c++) {
      padded.push_back(layout.joints[c] + std::string(kBlock, ' '));
      jointBytes += layout.joints[c].size();
      if (c == 0) continue;
      oneByteJoints = oneByteJoints && layout.joints[c].size() == 1;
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
  uint8_t firstAfter;
};

inline uint8_t* addJoint(uint8_t* to, Span joint) {
  if (joint.size > 16) return append(to, joint);
  std::memcpy(to, joint.data, 16);
  return to + joint.size;
}

template <class AddJoint>
void joinCells(SimdLevel level, uint8_t* start, Span before, const std::vector<Slot>& slots, size_t rows,
               AddJoint add) {
  dispatch(level, [start, before, rows, add, first = slots.data(), end = slots.data() + slots.size()](auto) {
    uint8_t* to = start;
    for (size_t i = 0; i < rows; i++) {
      if (before.size > 0) to = addJoint(to, before);
      for (const Slot* slot = first; slot < end; slot++) to = add(slot->copier.append(to, slot->cells[i]), *slot);
    }
  });
}

void joinCells(const Plan& plan, uint8_t* to, const std::vector<Slot>& slots, size_t rows) {
  if (plan.oneByteJoints) {
    joinCells(plan.simd, to, plan.joint(0), slots, rows, [](uint8_t* at, const Slot& slot) {
      *at = slot.firstAfter;
      return at + 1;
    });
  } else {
    joinCells(plan.simd, to, plan.joint(0), slots, rows,
              [](uint8_t* at, const Slot& slot) { return addJoint(at, slot.after); });
  }
}

size_t writeChunk(const Plan& plan, Rows chunk, ByteRun& out) {
  const size_t width = plan.entries.size();
  std::vector<std::unique_ptr<CellFormat>> formats(width);
  for (size_t c = 0; c < width; c++) {
    if (!plan.entries[c]) formats[c] = plan.layout.makeFormat(c);
  }
  // The spans of one step stay in the first-level cache, and the odd stride spreads the columns over its sets.
  const size_t step = std::min(chunk.count, std::clamp<size_t>(kSpansAtOnce / std::max<size_t>(width, 1), 64, kBatch));
  const size_t stride = step | 4;
  std::vector<Span> buffer(width * stride);
  std::vector<Slot> slots;
  for (size_t row = chunk.begin; row < chunk.end(); row += step) {
    const Rows rows{row, std::min(step, chunk.end() - row)};
    size_t size = plan.jointBytes * rows.count;
    slots.clear();
    for (size_t c = 0; c < width; c++) {
      Span* cells = &buffer[c * stride];
      const Entries* entries = plan.entries[c].get();
      entries != nullptr ? entries->read(rows, cells) : formats[c]->read(rows, cells);
      slots.push_back({cells, entries != nullptr ? entries->copier() : formats[c]->copier(), plan.joint(c + 1),
                       *plan.joint(c + 1).data});
      for (size_t i = 0; i < rows.count; i++) size += cells[i].size;
    }
    // The first step tells how large the whole chunk will be.
    const size_t ahead = out.size() == 0 ? std::min<size_t>(size * 9 / 8 * ((chunk.count - 1) / step), 1 << 24) : 0;
    uint8_t* to = out.room(size + ahead + kBlock);
    joinCells(plan, to, slots, rows.count);
    out.endAt(to + size);
  }
  return out.size();
}

}  // namespace

std::vector<Block> writeRows(const Context& context, size_t rows, const RowLayout& layout) {
  // A row of text is far more work than a key, so chunks are shorter here, and several make one array.
  constexpr size_t kChunksInArray = 16;
  Settings settings = context.settings;
  settings.chunkRows = (settings.chunkRows / 8 + kChunksInArray - 1) / kChunksInArray * 8;
  const Plan plan(layout, settings.simd);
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
