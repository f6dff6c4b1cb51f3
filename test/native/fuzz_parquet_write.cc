// Nested buffers that lie are refused or encoded without a stray access, and every page unpacks to its declared size.
#include <deque>

#include "formats/codecs/crc32.h"
#include "formats/fit_rows.h"
#include "formats/parquet/write/chunks.h"
#include "harness.h"

using namespace hashframe;
using namespace hashframe::parquet_write;

namespace {

// Mostly in order, so that the encoder gets past its checks.
Block anyOffsets(Harness& run, size_t length, size_t step) {
  const Block block = run.context.allocate(Element::Int32, length + 1);
  size_t at = run.pick(3);
  for (size_t i = 0; i <= length; i++, at += run.flip() ? run.pick(9) : step)
    block.as<int32_t>()[i] = run.pick(63) == 63 ? run.input.ConsumeIntegral<int32_t>() : static_cast<int32_t>(at);
  return block;
}

Block anyValidity(Harness& run, size_t length) {
  return run.flip() ? run.filled(Element::Uint8, (length + 7) / 8) : Block{};
}

Column anyColumn(Harness& run, const Type& type, size_t length, size_t step) {
  const Block validity = anyValidity(run, length);
  const Block offsets = type.hasOffsets() ? anyOffsets(run, length, step) : Block{};
  const size_t count = type.hasOffsets() ? length * step + run.pick(96) : type.elementsFor(length);
  return checkedColumn(type, length, run.filled(type.element(), count), offsets, validity);
}

Tree anyTree(Harness& run, const Leaf& leaf, const std::vector<bool>& lists, size_t depth, size_t length,
             std::deque<Column>& dictionaries) {
  Tree tree;
  tree.length = length;
  if (depth == lists.size()) {
    const Type type{static_cast<Storage>(run.pick(18))};
    const size_t step = leaf.form == Form::Uuid ? 36 : leaf.fixedSize;
    const bool coded = run.pick(3) == 3;
    tree.flat = anyColumn(run, coded ? Type{static_cast<Storage>(run.pick(7))} : type, length, step);
    if (!coded) return tree;
    const Column& entries = dictionaries.emplace_back(anyColumn(run, type, run.pick(5), step));
    setCodes(tree.flat, entries.length, run.pick(15) == 15 ? nullptr : &entries);
    return tree;
  }
  tree.shape = lists[depth] != (run.pick(63) == 63) ? Shape::List : Shape::Struct;
  tree.validity = anyValidity(run, length).as<uint8_t>();
  if (tree.hasOffsets()) tree.offsets = anyOffsets(run, length, 1).as<int32_t>();
  tree.names.push_back(Span::empty());
  tree.children.push_back(
      anyTree(run, leaf, lists, depth + 1, run.pick(9) + (tree.hasOffsets() ? run.pick(3) : 1) * length, dictionaries));
  checkShape(tree);
  return tree;
}

void encode(Harness& run) {
  Leaf leaf;
  leaf.form = static_cast<Form>(run.pick(10));
  leaf.order = static_cast<Order>(run.pick(2));
  leaf.fixedSize = run.pick(15) == 15 ? 300 : run.pick(12);
  leaf.keepsEntries = run.flip();
  leaf.path.resize(run.pick(3));
  std::vector<bool> lists;
  while (lists.size() < leaf.path.size()) lists.push_back(run.flip());
  while (leaf.optional.size() <= leaf.path.size()) leaf.optional.push_back(run.pick(3) < 3);
  const auto codec = static_cast<Codec>(run.pick(2));

  std::deque<Column> dictionaries;
  std::deque<Tree> trees;
  for (size_t parts = 1 + run.pick(2); parts > 0; parts--) {
    const size_t length = run.pick(63) == 63 ? 4090 + run.pick(600) : run.pick(40);
    leaf.parts.push_back({&trees.emplace_back(anyTree(run, leaf, lists, 0, length, dictionaries)), run.flip()});
    const size_t room = run.pick(2000);
    const Fit fit = fitRows(run.context.settings, {trees.back()}, {0, length}, room);
    expect(fit.rows <= length && fit.bytes <= room);
  }

  const PackedChunks packed = encodeChunks(run.context, {leaf}, codec);
  const PackedChunk& chunk = packed.chunks[0];
  size_t end = 0;
  size_t slots = 0;
  for (const PackedPage& page : chunk.pages) {
    const Span bytes{packed.bytes.as<uint8_t>() + page.at, page.size};
    expect(page.at >= end + kHeaderRoom && page.at + page.size <= packed.bytes.count && crc32(bytes) == page.crc);
    std::vector<uint8_t> plain(page.plainSize + 1);
    try {
      decompress(codec, bytes, plain.data(), page.plainSize);
    } catch (const Error&) {
      expect(false);
    }
    slots += chunk.coded && end == 0 ? 0 : page.count;
    end = page.at + page.size;
  }
  expect(slots == chunk.slots && chunk.missing <= slots);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  Harness run(data, size);
  allowingRefusal([&] { encode(run); });
  return 0;
}
