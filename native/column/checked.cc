#include "column/checked.h"

#include "platform/error.h"
#include "value/decimal.h"

namespace hashframe {
namespace {

const void* atLeast(const Block& block, size_t needed, const char* name) {
  if (block.count >= needed) return block.data;
  throw Error(Fault::Range,
              std::string(name) + " are shorter than their column; was the array resized or transferred?");
}

}  // namespace

Type checkedType(size_t code) {
  const Type type{static_cast<Storage>(code & 255), static_cast<int>((code >> 8) & 255), static_cast<int>(code >> 16)};
  const bool ticks = type.storage == Storage::Datetime || type.storage == Storage::Timedelta;
  const int mostScale = ticks ? 9 : type.storage == Storage::Decimal ? Decimal::kMaxDigits : 0;
  require(type.storage <= Storage::Encoded && type.scale <= mostScale && (!ticks || type.scale % 3 == 0) &&
              type.precision <= Decimal::kMaxDigits,
          "unknown column type");
  return type;
}

Column checkedColumn(const Type& type, size_t length, const Block& values, const Block& offsets,
                     const Block& validity) {
  Column column;
  column.type = type;
  column.length = length;
  if (type.hasOffsets()) {
    column.values = values.data;
    column.bytes = std::min(values.count, kMaxRows);
    column.offsets = static_cast<const int32_t*>(atLeast(offsets, length + 1, "offsets"));
  } else {
    column.values = atLeast(values, type.elementsFor(length), "values");
  }
  if (validity.data != nullptr) {
    column.validity = static_cast<const uint8_t*>(atLeast(validity, (length + 7) / 8, "validity bits"));
  }
  return column;
}

void setCodes(Column& column, size_t codeCount, const Column* dictionary) {
  require(column.type.isInteger(), "only integer codes can have a dictionary", Fault::Type);
  column.coded = true;
  column.codeCount = codeCount;
  column.dictionary = dictionary;
}

}  // namespace hashframe
