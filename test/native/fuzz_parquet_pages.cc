// Pages of any bytes, under any description: each decoder, the levels, and the cells of VARIANT and geometry.
#include "column/tree_cells.h"
#include "formats/parquet/read/runs.h"
#include "formats/parquet/read/slots.h"
#include "formats/parquet/read/unshred.h"
#include "harness.h"

namespace hashframe {
namespace {

Span someBytes(Harness& fuzz) {
  const Block block = fuzz.filled(Element::Uint8, std::min(fuzz.pick(255), fuzz.input.remaining_bytes()));
  return {block.as<uint8_t>(), block.count};
}

uint8_t someLevel(Harness& fuzz) { return static_cast<uint8_t>(fuzz.pick(3)); }

parquet::Page somePage(Harness& fuzz) {
  parquet::Page page;
  page.codec = fuzz.pick(7) == 7 ? Codec::Snappy : Codec::None;
  page.body = someBytes(fuzz);
  page.size = page.codec == Codec::None ? page.body.size : fuzz.pick(255);
  page.count = fuzz.pick(fuzz.flip() ? 7 : 700);
  page.encoding = static_cast<parquet::Encoding>(fuzz.pick(9));
  page.definitionEncoding = page.repetitionEncoding =
      fuzz.flip() ? parquet::Encoding::BitPacked : parquet::Encoding::Rle;
  page.levelsApart = fuzz.flip();
  if (page.levelsApart) {
    page.repetitions = someBytes(fuzz);
    page.definitions = someBytes(fuzz);
  }
  return page;
}

void pages(Harness& fuzz) {
  parquet::Run run;
  const auto storage = static_cast<Storage>(fuzz.pick(static_cast<size_t>(Storage::Binary)));
  run.leaf = {static_cast<parquet::Physical>(fuzz.pick(7)),
              fuzz.pick(20),
              {storage, storage == Storage::Datetime ? 6 : 0, 38},
              fuzz.pick(7) == 7,
              fuzz.flip(),
              someLevel(fuzz),
              someLevel(fuzz)};
  run.keepsLevels = fuzz.flip();
  const Type& type = run.leaf.type;
  const size_t entries = fuzz.pick(5);
  if (entries > 0) {
    run.dictionary = checkedColumn(type, entries, fuzz.allocate(type.element(), type.elementsFor(entries), true),
                                   fuzz.allocate(Element::Int32, entries + 1, true), {});
  }
  for (size_t left = 1 + fuzz.pick(2); left > 0; left--) run.pages.push_back(somePage(fuzz));
  const parquet::DecodedRun decoded = parquet::decodeRuns(fuzz.context, {run})[0];
  if (!decoded.problem.empty()) return;
  const auto* offsets = decoded.column.offsets.as<int32_t>();
  if (offsets != nullptr)
    expect(std::is_sorted(offsets, offsets + decoded.count + 1) &&
           static_cast<size_t>(offsets[decoded.count]) <= decoded.column.values.count);
  if (!run.keepsLevels) return;
  const parquet::Slots slots =
      parquet::findSlots(fuzz.context, {decoded.definitions.as<uint8_t>(), decoded.count},
                         {decoded.repetitions.as<uint8_t>(), decoded.count},
                         {someLevel(fuzz), someLevel(fuzz), someLevel(fuzz), fuzz.flip(), fuzz.flip()});
  expect(slots.count <= decoded.count);
}

Tree oneCell(Harness& fuzz, Span bytes) {
  const Block offsets = fuzz.allocate(Element::Int32, 2, true);
  offsets.as<int32_t>()[1] = static_cast<int32_t>(bytes.size);
  Tree tree;
  tree.length = 1;
  tree.flat = checkedColumn({Storage::Binary}, 1, {const_cast<uint8_t*>(bytes.data), bytes.size}, offsets, {});
  return tree;
}

Tree parentOf(Shape shape, const std::vector<std::pair<const char*, Tree>>& children) {
  Tree tree;
  tree.shape = shape;
  tree.length = 1;
  for (const auto& [name, child] : children) {
    tree.names.push_back(Span::of(name));
    tree.children.push_back(child);
  }
  return tree;
}

void cells(Harness& fuzz) {
  const Tree first = oneCell(fuzz, someBytes(fuzz));
  const Tree second = oneCell(fuzz, someBytes(fuzz));
  const Tree tree =
      fuzz.flip() ? parentOf(Shape::Geometry, {{"", first}}) : parentOf(Shape::Variant, {{"", first}, {"", second}});
  allowingRefusal([&] { encodeTree(fuzz.context, tree, fuzz.flip()); });
  allowingRefusal([&] { printTree(fuzz.context, tree, fuzz.flip()); });
  const Tree field = parentOf(Shape::Struct, {{"value", oneCell(fuzz, someBytes(fuzz))}});
  const Tree typed = parentOf(Shape::Struct, {{"a", field}});
  parquet::unshred(fuzz.context,
                   parentOf(Shape::Struct, {{"metadata", first}, {"value", second}, {"typed_value", typed}}),
                   Span::empty());
}

}  // namespace
}  // namespace hashframe

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  hashframe::Harness fuzz(data, size);
  hashframe::allowingRefusal([&] { fuzz.pick(3) == 3 ? hashframe::cells(fuzz) : hashframe::pages(fuzz); });
  return 0;
}
