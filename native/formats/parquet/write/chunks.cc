#include "formats/parquet/write/chunks.h"

#include "formats/codecs/crc32.h"
#include "formats/parquet/write/pages.h"

namespace hashframe::parquet_write {
namespace {

constexpr size_t kProbeBytes = 32 << 10;

struct PageTask {
  size_t leaf;
  const PagePlan* plan;
  PackedPage* page;
  Extremes extremes;
};

// Snappy is slowest on text such as digests, which is full of short matches that save nothing.
bool snappyPays(Span plain, uint8_t* scratch) {
  if (plain.size < 8 * kProbeBytes) return true;
  const Span probe{plain.data + (plain.size - kProbeBytes) / 2, kProbeBytes};
  return compress(Codec::Snappy, probe, scratch) < kProbeBytes - kProbeBytes / 12;
}

// A Snappy stream of one literal.
size_t storeAsSnappy(Span plain, uint8_t* to) {
  uint8_t* at = to;
  size_t size = plain.size;
  for (; size >= 128; size >>= 7) *at++ = static_cast<uint8_t>(size | 128);
  *at++ = static_cast<uint8_t>(size);
  *at++ = 63 << 2;  // four bytes of length follow
  store(at, static_cast<uint32_t>(plain.size - 1));
  return static_cast<size_t>(append(at + 4, plain) - to);
}

void pack(const ChunkPlan& chunk, PageTask& task, Codec codec, uint8_t* to) {
  PackedPage& page = *task.page;
  if (codec == Codec::None) {
    page.size = page.plainSize = chunk.write(*task.plan, to, task.extremes);
  } else {
    const std::unique_ptr<uint8_t[]> scratch(new uint8_t[task.plan->bound]);
    page.plainSize = chunk.write(*task.plan, scratch.get(), task.extremes);
    const Span plain{scratch.get(), page.plainSize};
    page.size =
        codec == Codec::Snappy && !snappyPays(plain, to) ? storeAsSnappy(plain, to) : compress(codec, plain, to);
  }
  page.crc = crc32({to, page.size});
}

template <class Work>
void naming(const Leaf& leaf, Work&& work) {
  try {
    work();
  } catch (const Error& error) {
    throw Error(error.fault(), "column " + leaf.name + ": " + error.what());
  }
}

}  // namespace

PackedChunks encodeChunks(const Context& context, const std::vector<Leaf>& leaves, Codec codec) {
  // Items of lists count, so that a few large rows get threads too.
  size_t cells = 0;
  for (const Leaf& leaf : leaves) {
    for (const Part& part : leaf.parts) {
      cells += part.tree->length + (part.tree->hasOffsets() ? part.tree->children[0].length : 0);
    }
  }
  std::vector<std::unique_ptr<ChunkPlan>> plans(leaves.size());
  runTasks(threadsFor(context.settings, cells), leaves.size(),
           [&](size_t i) { naming(leaves[i], [&] { plans[i] = std::make_unique<ChunkPlan>(leaves[i]); }); });

  // Each page gets room for its worst case, so that it is compressed straight into the result.
  PackedChunks result;
  result.chunks.resize(leaves.size());
  std::vector<PageTask> tasks;
  size_t bytes = 0;
  for (size_t i = 0; i < leaves.size(); i++) {
    const Shredded& shredded = plans[i]->shredded();
    PackedChunk& chunk = result.chunks[i];
    chunk.coded = plans[i]->entries() > 0;
    chunk.slots = shredded.slots;
    chunk.missing = shredded.slots - shredded.values.count();
    chunk.pages.reserve(plans[i]->pages().size());
    for (const PagePlan& plan : plans[i]->pages()) {
      PackedPage& page = chunk.pages.emplace_back();
      page.at = bytes + kHeaderRoom;
      page.count = plan.slots.count > 0 ? plan.slots.count : plan.values.count;
      bytes = page.at + (codec == Codec::None ? plan.bound : packedBound(codec, plan.bound));
      tasks.push_back({i, &plan, &page, Extremes(leaves[i])});
    }
  }
  result.bytes = context.allocateToFill(Element::Uint8, bytes);
  runTasks(threadsFor(context.settings, std::max(cells, bytes / 8)), tasks.size(), [&](size_t i) {
    PageTask& task = tasks[i];
    naming(leaves[task.leaf],
           [&] { pack(*plans[task.leaf], task, codec, result.bytes.as<uint8_t>() + task.page->at); });
  });

  for (size_t i = 0, next = 0; i < leaves.size(); i++) {
    Extremes extremes(leaves[i]);
    for (; next < tasks.size() && tasks[next].leaf == i; next++) extremes.add(tasks[next].extremes);
    result.chunks[i].extremes = extremes.stored();
  }
  return result;
}

}  // namespace hashframe::parquet_write
