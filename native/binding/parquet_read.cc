#include "binding/tree.h"
#include "formats/parquet/read/runs.h"
#include "formats/parquet/read/slots.h"
#include "formats/parquet/read/unshred.h"

namespace hashframe::parquet {
namespace {

uint8_t levelOf(Napi::Value value) { return static_cast<uint8_t>(countOf(value, 254, "a level")); }
Encoding encodingOf(Napi::Value value) { return enumOf(value, Encoding::ByteStreamSplit, "an encoding"); }

Leaf leafOf(Napi::Value value) {
  const Napi::Object leaf = objectOf(value);
  return {enumOf(leaf.Get("physical"), Physical::FixedBytes, "a physical type"),
          countOf(leaf.Get("fixedBytes"), kMaxPageBytes, "a width"),
          typeOf(leaf.Get("type")),
          flagOf(leaf.Get("uuid")),
          flagOf(leaf.Get("dropsDigits")),
          levelOf(leaf.Get("maxDefinition")),
          levelOf(leaf.Get("maxRepetition"))};
}

Page pageOf(Napi::Value value) {
  const Napi::Object given = objectOf(value);
  Page page{enumOf(given.Get("codec"), Codec::Lz4Frame, "a codec"), bytesOf(given.Get("body")),
            countOf(given.Get("size"), kMaxPageBytes, "a page's size"),
            countOf(given.Get("count"), kMaxRows, "a page's count"), encodingOf(given.Get("encoding"))};
  const Napi::Value repetitions = given.Get("repetitions");
  page.levelsApart = !repetitions.IsNumber();
  if (page.levelsApart) {
    page.repetitions = bytesOf(repetitions);
    page.definitions = bytesOf(given.Get("definitions"));
  } else {
    page.repetitionEncoding = encodingOf(repetitions);
    page.definitionEncoding = encodingOf(given.Get("definitions"));
  }
  return page;
}

Run runOf(Call& call, Napi::Value value) {
  const Napi::Object given = objectOf(value);
  Run run{leafOf(given.Get("leaf")), {}, {}, flagOf(given.Get("keepsLevels"))};
  const Napi::Array pages = arrayOf(given.Get("pages"));
  for (uint32_t i = 0, count = pages.Length(); i < count; i++) run.pages.push_back(pageOf(pages.Get(i)));
  if (const Napi::Value dictionary = given.Get("dictionary"); !dictionary.IsUndefined())
    run.dictionary = call.column(dictionary);
  if (const Napi::Value into = given.Get("into"); !into.IsUndefined()) {
    const Element element = run.leaf.type.hasOffsets() ? Element::Int32 : run.leaf.type.element();
    const Block room = typedArray(into, element, "room");
    run.into = {room.as<uint8_t>(), room.count * sizeOf(element)};
  }
  return run;
}

Napi::Value decode(Call& call) {
  const Napi::Array given = arrayOf(call[0]);
  std::vector<Run> runs;
  for (uint32_t i = 0, count = given.Length(); i < count; i++) runs.push_back(runOf(call, given.Get(i)));
  Napi::Array results = Napi::Array::New(call.env());
  uint32_t next = 0;
  for (const DecodedRun& run : decodeRuns(call.context(), runs)) {
    results[next++] = call.record({{"buffers", call.result(run.column)},
                                   {"count", call.result(run.count)},
                                   {"definitions", call.result(run.definitions)},
                                   {"repetitions", call.result(run.repetitions)},
                                   {"timesFit", Napi::Boolean::New(call.env(), run.timesFit)},
                                   {"problem", latin1(call, run.problem)}});
  }
  return results;
}

Napi::Value slotsOf(Call& call) {
  const Napi::Object given = objectOf(call[2]);
  const Nesting nesting{levelOf(given.Get("slotDefinition")), levelOf(given.Get("slotRepetition")),
                        levelOf(given.Get("definition")), flagOf(call[3]), flagOf(call[4])};
  const Slots slots = findSlots(call.context(), bytesOf(call[0]), bytesOf(call[1]), nesting);
  return call.record({{"count", call.result(slots.count)},
                      {"validity", call.result(slots.validity)},
                      {"offsets", call.result(slots.offsets)},
                      {"entries", call.result(slots.entries)}});
}

void exposeAll(Napi::Object exports) {
  expose(exports, "decodeParquet", decode);
  expose(exports, "findParquetSlots", slotsOf);
  expose(exports, "unshredVariant",
         [](Call& call) { return call.result(unshred(call.context(), treeOf(call, call[0]), bytesOf(call[1]))); });
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe::parquet
