// A view of a column of any depth, in Arrow's layout.
#pragma once

#include "column/column.h"
#include "platform/threads.h"

namespace hashframe {

// The numbers are part of the boundary, and typings/nested.d.ts tells what each shape holds.
enum class Shape : uint8_t { Flat, List, Map, Struct, Union, Json, Variant, Geometry };

constexpr size_t kMaxTreeDepth = 500;

// Where the items of a list lie. As in Column, offsets are clamped where they are read.
inline Rows itemsAt(const int32_t* offsets, size_t row, size_t items) {
  const size_t end = std::min<size_t>(static_cast<uint32_t>(offsets[row + 1]), items);
  const size_t begin = std::min<size_t>(static_cast<uint32_t>(offsets[row]), end);
  return {begin, end - begin};
}

struct Tree {
  Shape shape = Shape::Flat;
  size_t length = 0;
  Column flat;
  const uint8_t* validity = nullptr;  // null: all present
  const int32_t* offsets = nullptr;
  std::vector<Span> names;
  std::vector<Tree> children;

  bool isValid(size_t row) const { return validity == nullptr || getBit(validity, row); }
  bool hasOffsets() const { return shape == Shape::List || shape == Shape::Map; }
  Rows items(size_t row) const { return itemsAt(offsets, row, children[0].length); }
};

// Throws unless the children are those that the shape needs.
void checkShape(const Tree& tree);

}  // namespace hashframe
