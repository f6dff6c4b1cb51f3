#include "column/tree.h"

#include "platform/error.h"

namespace hashframe {
namespace {

bool hasItsChildren(const Tree& tree) {
  const std::vector<Tree>& children = tree.children;
  const auto holdsBytes = [&](size_t count) {
    return children.size() == count && std::all_of(children.begin(), children.end(), [](const Tree& child) {
             return child.shape == Shape::Flat && child.flat.valueType().hasOffsets();
           });
  };
  switch (tree.shape) {
    case Shape::Flat: return children.empty() && tree.flat.length == tree.length;
    case Shape::List: return children.size() == 1;
    case Shape::Map:
      return children.size() == 1 && children[0].shape == Shape::Struct && children[0].children.size() == 2;
    case Shape::Struct: return true;
    case Shape::Union:
      return !children.empty() && children[0].shape == Shape::Flat && children[0].flat.type.isInteger();
    default: return holdsBytes(tree.shape == Shape::Variant ? 2 : 1);
  }
}

}  // namespace

void checkShape(const Tree& tree) {
  require(tree.names.size() == tree.children.size() && hasItsChildren(tree),
          "a nested column lacks the children of its shape", Fault::Type);
  for (const Tree& child : tree.children)
    require(tree.hasOffsets() || child.length >= tree.length, "a child column is shorter than its parent");
}

}  // namespace hashframe
