#include "binding/tree.h"

#include "column/dictionary.h"
#include "column/lists.h"
#include "column/tree_cells.h"

namespace hashframe {
namespace {

const uint8_t* validityOf(Napi::Value value, size_t length) {
  if (value.IsUndefined()) return nullptr;
  const Span bits = bytesOf(value);
  require(bits.size >= (length + 7) / 8,
          "validity bits are shorter than their column; was the array resized or transferred?");
  return bits.data;
}

std::vector<Positions> positionListOf(Napi::Value value) {
  const Napi::Array list = arrayOf(value);
  std::vector<Positions> all(list.Length());
  for (uint32_t i = 0; i < all.size(); i++) all[i] = positionsOf(list.Get(i));
  return all;
}

void exposeAll(Napi::Object exports) {
  expose(exports, "encodeTree",
         [](Call& call) { return call.result(encodeTree(call.context(), treeOf(call, call[0]), flagOf(call[1]))); });
  expose(exports, "printTree",
         [](Call& call) { return call.result(printTree(call.context(), treeOf(call, call[0]), flagOf(call[1]))); });
  expose(exports, "takeLists", [](Call& call) {
    const Positions offsets = positionsOf(call[0]);
    const TakenLists taken = takeLists(call.context(), offsets, validityOf(call[1], offsets.count - 1),
                                       countOf(call[2], kMaxRows, "items"), positionsOf(call[3]));
    return call.record({{"offsets", call.result(taken.offsets)}, {"items", call.result(taken.items)}});
  });
  expose(exports, "joinOffsets",
         [](Call& call) { return call.result(joinOffsets(call.context(), positionListOf(call[0]))); });
  expose(exports, "spelledOutBytes",
         [](Call& call) { return call.result(spelledOutBytes(call.settings(), call.column(call[0]))); });
  expose(exports, "joinCodes", [](Call& call) {
    const Block into = call[2].IsUndefined() ? Block{} : typedArray(call[2], Element::Int32, "room");
    const Block joined = joinCodes(call.context(), call.columns(call[0], false), positionListOf(call[1]), into);
    return joined.exists() ? call.result(joined) : call[2];
  });
}

const Bindings kBindings(exposeAll);

}  // namespace

Tree treeOf(Call& call, Napi::Value descriptor, size_t depth) {
  require(depth <= kMaxTreeDepth, "a column is nested more than 500 deep, which is the limit", Fault::Limit);
  const Napi::Object object = objectOf(descriptor);
  Tree tree;
  tree.shape = enumOf(object.Get("shape"), Shape::Geometry, "a shape");
  tree.length = countOf(object.Get("length"), kMaxRows, "a column's length");
  if (tree.shape == Shape::Flat) {
    tree.flat = call.column(object.Get("flat"));
  } else {
    tree.validity = validityOf(object.Get("validity"), tree.length);
    tree.names = byteListOf(object.Get("names"));
    const Napi::Array children = arrayOf(object.Get("children"));
    for (uint32_t i = 0; i < children.Length(); i++) tree.children.push_back(treeOf(call, children.Get(i), depth + 1));
  }
  if (tree.hasOffsets()) {
    const Positions offsets = positionsOf(object.Get("offsets"));
    require(offsets.count > tree.length,
            "offsets are shorter than their column; was the array resized or transferred?");
    tree.offsets = offsets.data;
  }
  checkShape(tree);
  return tree;
}

}  // namespace hashframe
