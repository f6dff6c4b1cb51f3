// What the Parquet writer is told about one column chunk.
#pragma once

#include <string>

#include "column/tree.h"
#include "platform/error.h"

namespace hashframe::parquet_write {

// The numbers of these enums are part of the boundary, and typings/parquet-write.d.ts tells what they mean.
enum class Form : uint8_t { Bool, Int32, Int64, Float, Double, Half, Bytes, Fixed, Uuid, Decimal, Null };
enum class Order : uint8_t { None, Signed, Unsigned };

// A level fits a byte, and each list takes two.
constexpr size_t kMaxLevel = 255;

struct Part {
  const Tree* tree;
  bool keepsNan;
};

struct Leaf {
  std::string name;            // for messages
  std::vector<Part> parts;     // the rows of the column that holds the leaf, end to end
  std::vector<size_t> path;    // which child to take at each depth
  std::vector<bool> optional;  // of each node on the way, the leaf included
  Form form = Form::Null;
  size_t fixedSize = 0;
  Order order = Order::None;
  bool keepsEntries = false;

  // Values are read as 64-bit words, or else as spans of bytes.
  bool hasWords() const { return form <= Form::Half; }
  // The bytes of a stored value, or 0 where that is no one number.
  size_t width() const {
    constexpr uint8_t kWidths[] = {0, 4, 8, 4, 8, 2, 0, 0, 16, 16, 0};
    return form == Form::Fixed ? fixedSize : kWidths[static_cast<size_t>(form)];
  }
};

}  // namespace hashframe::parquet_write
