#include <deque>

#include "binding/tree.h"
#include "formats/codecs/crc32.h"
#include "formats/fit_rows.h"
#include "formats/parquet/write/chunks.h"

namespace hashframe {
namespace {

using parquet_write::Leaf;
using parquet_write::PackedChunk;
using parquet_write::PackedPage;

std::vector<Tree> treesOf(Call& call, Napi::Value value) {
  const Napi::Array list = arrayOf(value);
  std::vector<Tree> trees(list.Length());
  for (uint32_t i = 0; i < trees.size(); i++) trees[i] = treeOf(call, list.Get(i));
  return trees;
}

Leaf leafOf(Napi::Value value) {
  const Napi::Object object = objectOf(value);
  Leaf leaf;
  leaf.name = bytesOf(object.Get("name")).text();
  const Positions path = positionsOf(object.Get("path"));
  require(path.count > 0, "a leaf needs a column");
  leaf.path.assign(path.data, path.data + path.count);
  leaf.optional = flagsOf(object.Get("optional"));
  leaf.form = enumOf(object.Get("form"), parquet_write::Form::Null, "a form");
  leaf.fixedSize = countOf(object.Get("fixedSize"), kMaxRows, "a fixed size");
  leaf.order = enumOf(object.Get("order"), parquet_write::Order::Unsigned, "an order");
  leaf.keepsEntries = flagOf(object.Get("keepsEntries"));
  return leaf;
}

Napi::Value resultOf(const Call& call, const PackedChunk& chunk) {
  Napi::Array pages = Napi::Array::New(call.env());
  for (uint32_t i = 0; i < chunk.pages.size(); i++) {
    const PackedPage& page = chunk.pages[i];
    pages[i] = call.record({{"at", call.result(page.at)},
                            {"size", call.result(page.size)},
                            {"plainSize", call.result(page.plainSize)},
                            {"count", call.result(page.count)},
                            {"crc", call.result(static_cast<int32_t>(page.crc))}});
  }
  Napi::Array extremes = Napi::Array::New(call.env());
  for (uint32_t i = 0; i < chunk.extremes.size(); i++) extremes[i] = latin1(call, chunk.extremes[i]);
  return call.record({{"pages", pages},
                      {"coded", Napi::Boolean::New(call.env(), chunk.coded)},
                      {"slots", call.result(chunk.slots)},
                      {"missing", call.result(chunk.missing)},
                      {"extremes", extremes}});
}

// Gives each leaf the parts of one row group. Their trees live on in `trees`.
void addParts(Call& call, const Napi::Array& parts, const std::vector<size_t>& columns, Leaf* leaves,
              std::deque<std::vector<Tree>>& trees) {
  for (uint32_t p = 0; p < parts.Length(); p++) {
    const Napi::Object part = objectOf(parts.Get(p));
    const std::vector<Tree>& own = trees.emplace_back(treesOf(call, part.Get("columns")));
    const std::vector<bool> keepsNan = flagsOf(part.Get("keepsNan"));
    for (size_t i = 0; i < columns.size(); i++) {
      require(columns[i] < own.size() && i < keepsNan.size(), "a part lacks a leaf");
      leaves[i].parts.push_back({&own[columns[i]], keepsNan[i]});
    }
  }
}

Napi::Value encode(Call& call) {
  const Napi::Array groups = arrayOf(call[0]);
  const Napi::Array given = arrayOf(call[1]);
  std::vector<Leaf> schema(given.Length());
  std::vector<size_t> columns(schema.size());
  for (uint32_t i = 0; i < schema.size(); i++) {
    schema[i] = leafOf(given.Get(i));
    columns[i] = schema[i].path[0];
    schema[i].path.erase(schema[i].path.begin());
  }
  std::vector<Leaf> leaves;
  std::deque<std::vector<Tree>> trees;
  for (uint32_t g = 0; g < groups.Length(); g++) {
    leaves.insert(leaves.end(), schema.begin(), schema.end());
    addParts(call, arrayOf(groups.Get(g)), columns, leaves.data() + g * schema.size(), trees);
  }
  const auto packed = parquet_write::encodeChunks(call.context(), leaves, enumOf(call[2], Codec::Zstd, "a codec"));
  Napi::Array chunks = Napi::Array::New(call.env());
  for (uint32_t i = 0; i < packed.chunks.size(); i++) chunks[i] = resultOf(call, packed.chunks[i]);
  return call.record({{"bytes", call.result(packed.bytes)}, {"chunks", chunks}});
}

void exposeAll(Napi::Object exports) {
  expose(exports, "encodeParquet", encode);
  expose(exports, "crc32", [](Call& call) { return call.result(static_cast<int32_t>(crc32(bytesOf(call[0])))); });
  expose(exports, "fitRows", [](Call& call) {
    const Rows rows{countOf(call[1], kMaxRows, "a row"), countOf(call[2], kMaxRows, "a count of rows")};
    const Fit fit = fitRows(call.settings(), treesOf(call, call[0]), rows, countOf(call[3], size_t{1} << 53, "bytes"));
    return call.record({{"rows", call.result(fit.rows)}, {"bytes", call.result(fit.bytes)}});
  });
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
