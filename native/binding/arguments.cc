// The library checks arguments for good messages. These checks are the ones that keep memory safe.
#include <cmath>

#include "binding/call.h"
#include "column/checked.h"

namespace hashframe {
namespace {

constexpr napi_typedarray_type kArrayTypes[] = {
    napi_int8_array,   napi_int16_array,  napi_int32_array,     napi_bigint64_array, napi_uint8_array,
    napi_uint16_array, napi_uint32_array, napi_biguint64_array, napi_float32_array,  napi_float64_array};

}  // namespace

Block typedArray(Napi::Value value, Element element, const char* name) {
  Block block;
  napi_typedarray_type type = napi_int8_array;
  const napi_status status =
      napi_get_typedarray_info(value.Env(), value, &type, &block.count, &block.data, nullptr, nullptr);
  if (status != napi_ok || type != kArrayTypes[static_cast<size_t>(element)]) {
    throw Error(Fault::Type, std::string(name) + " must be a typed array of the right kind");
  }
  // An empty or detached array may have no address at all.
  alignas(16) static uint8_t nothing[16];
  if (block.count == 0 || block.data == nullptr) block = {nothing, 0};
  return block;
}

Positions positionsOf(Napi::Value value) {
  const Block block = typedArray(value, Element::Int32, "positions");
  require(block.count <= kMaxRows, "there are more than 2^31 - 1 positions", Fault::Limit);
  return {block.as<int32_t>(), block.count};
}

Span bytesOf(Napi::Value value) {
  const Block block = typedArray(value, Element::Uint8, "bytes");
  return {block.as<uint8_t>(), block.count};
}

std::vector<Span> byteListOf(Napi::Value value) {
  const Napi::Array list = arrayOf(value);
  std::vector<Span> spans(list.Length());
  for (uint32_t i = 0; i < spans.size(); i++) spans[i] = bytesOf(list.Get(i));
  return spans;
}

std::vector<bool> flagsOf(Napi::Value value) {
  const Span bytes = bytesOf(value);
  std::vector<bool> flags(bytes.data, bytes.data + bytes.size);
  return flags;
}

size_t countOf(Napi::Value value, size_t most, const char* name) {
  double number = -1;
  napi_get_value_double(value.Env(), value, &number);
  if (number >= 0 && number <= static_cast<double>(most) && number == std::floor(number))
    return static_cast<size_t>(number);
  throw Error(Fault::Range, std::string(name) + " must be a whole number from 0 to " + std::to_string(most));
}

bool flagOf(Napi::Value value) {
  bool flag = false;
  require(napi_get_value_bool(value.Env(), value, &flag) == napi_ok, "expected a boolean", Fault::Type);
  return flag;
}

uint64_t wordOf(Napi::Value value) {
  uint64_t word = 0;
  bool lossless = false;
  require(napi_get_value_bigint_uint64(value.Env(), value, &word, &lossless) == napi_ok && lossless,
          "expected an unsigned 64-bit bigint");
  return word;
}

Napi::Object objectOf(Napi::Value value) {
  require(value.IsObject(), "expected an object", Fault::Type);
  return value.As<Napi::Object>();
}

Napi::Array arrayOf(Napi::Value value) {
  require(value.IsArray(), "expected an array", Fault::Type);
  return value.As<Napi::Array>();
}

Type typeOf(Napi::Value value) { return checkedType(countOf(value, (1 << 24) - 1, "a type")); }

Column Call::columnAt(Napi::Value descriptor, bool isDictionary) {
  const Napi::Object object = objectOf(descriptor);
  const Type type = typeOf(object.Get("type"));
  const Napi::Value validity = object.Get("validity");
  Column column =
      checkedColumn(type, countOf(object.Get("length"), kMaxRows, "a column's length"),
                    typedArray(object.Get("values"), type.element(), "values"),
                    type.hasOffsets() ? typedArray(object.Get("offsets"), Element::Int32, "offsets") : Block{},
                    validity.IsUndefined() ? Block{} : typedArray(validity, Element::Uint8, "validity bits"));
  // A dictionary is a column, or just its length where only the codes matter.
  const Napi::Value dictionary = object.Get("dictionary");
  if (dictionary.IsUndefined()) return column;
  require(!isDictionary, "a dictionary cannot have a dictionary", Fault::Type);
  if (dictionary.IsNumber()) {
    setCodes(column, countOf(dictionary, kMaxRows, "a code count"), nullptr);
  } else {
    const Column* entries = dictionaries_.emplace_back(std::make_unique<Column>(columnAt(dictionary, true))).get();
    setCodes(column, entries->length, entries);
  }
  return column;
}

Column Call::column(Napi::Value descriptor) { return columnAt(descriptor, false); }

Columns Call::columns(Napi::Value list, bool sameLength) {
  const Napi::Array array = arrayOf(list);
  Columns result;
  for (uint32_t i = 0, count = array.Length(); i < count; i++) {
    result.push_back(column(array.Get(i)));
    require(!sameLength || result.back().length == result[0].length, "columns differ in length");
  }
  require(!result.empty(), "at least one column is needed");
  return result;
}

}  // namespace hashframe
