#include "column/variant.h"
#include "column/walk.h"

namespace hashframe {
namespace {

class VariantWalker {
 public:
  VariantWalker(Span metadata, size_t size, CellSink& sink) : names_(metadata), valuesLeft_(size), sink_(sink) {}

  void value(Span bytes, size_t depth) {
    // Items that share their bytes could make a few of them stand for billions of values.
    require(valuesLeft_-- > 0, "the items of a VARIANT overlap", Fault::Input);
    require(depth < kMaxTreeDepth, "a VARIANT is nested more than 500 deep, which is the limit", Fault::Input);
    const Span own = firstVariant(bytes);
    const Span payload{own.data + 1, own.size - 1};
    const VariantKind kind = variantKind(own);
    if (kind == VariantKind::Primitive) return primitive(static_cast<VariantType>(own.data[0] >> 2), payload);
    if (kind == VariantKind::ShortString) return sink_.text(payload.text());
    const VariantItems items(own);
    kind == VariantKind::Object ? sink_.openObject() : sink_.openList();
    for (size_t i = 0; i < items.count(); i++) {
      if (kind == VariantKind::Object) sink_.name(names_[items.id(i)]);
      value(items.from(i), depth + 1);
    }
    sink_.close();
  }

 private:
  void decimal(Span payload) {
    require(payload.data[0] <= Decimal::kMaxDigits, "a VARIANT has a decimal of more than 38 digits", Fault::Input);
    uint8_t wide[16];
    std::memset(wide, payload.data[payload.size - 1] >= 0x80 ? 0xFF : 0, sizeof wide);
    std::memcpy(wide, payload.data + 1, payload.size - 1);
    sink_.decimal(Decimal::load(wide, payload.data[0]));
  }

  void primitive(VariantType type, Span payload) {
    const uint8_t* at = payload.data;
    char uuid[36];
    switch (type) {
      case VariantType::Null: return sink_.value({});
      case VariantType::True:
      case VariantType::False: return sink_.value({Tag::Bool, static_cast<uint64_t>(type == VariantType::True)});
      case VariantType::Int8: return sink_.value(Value::ofInt(load<int8_t>(at)));
      case VariantType::Int16: return sink_.value(Value::ofInt(load<int16_t>(at)));
      case VariantType::Int32: return sink_.value(Value::ofInt(load<int32_t>(at)));
      case VariantType::Int64:
      case VariantType::Time: return sink_.wide(load<int64_t>(at));
      case VariantType::Double: return sink_.real(load<double>(at));
      case VariantType::Float: return sink_.real(load<float>(at));
      case VariantType::Date: return sink_.time(Value::ofTicks(Tag::Datetime, load<int32_t>(at) * kSecondsPerDay, 0));
      case VariantType::Micros:
      case VariantType::NaiveMicros: return sink_.time(Value::ofTicks(Tag::Datetime, load<int64_t>(at), 6));
      case VariantType::Nanos:
      case VariantType::NaiveNanos: return sink_.time(Value::ofTicks(Tag::Datetime, load<int64_t>(at), 9));
      case VariantType::Binary:
      case VariantType::String:
        return sink_.value(
            Value::ofBytes(type == VariantType::String ? Tag::String : Tag::Binary, {at + 4, payload.size - 4}));
      case VariantType::Uuid: return sink_.text({uuid, static_cast<size_t>(printUuid(uuid, at) - uuid)});
      default: return decimal(payload);
    }
  }

  VariantNames names_;
  size_t valuesLeft_;
  CellSink& sink_;
};

}  // namespace

Span firstVariant(Span bytes) {
  const VariantKind kind = variantKind(bytes);
  const unsigned header = bytes.data[0] >> 2;
  if (kind == VariantKind::ShortString) return variantPart(bytes, 0, 1 + header);
  if (kind != VariantKind::Primitive) return {bytes.data, VariantItems(bytes).size()};
  constexpr uint8_t kSizes[] = {0, 0, 0, 1, 2, 4, 8, 8, 5, 9, 17, 4, 8, 8, 4, 4, 4, 8, 8, 8, 16};
  require(header < sizeof kSizes, "a VARIANT holds a type that is not known", Fault::Input);
  const auto type = static_cast<VariantType>(header);
  const bool counted = type == VariantType::Binary || type == VariantType::String;
  return variantPart(bytes, 0, 1 + kSizes[header] + (counted ? variantNumber(bytes, 1, 4) : 0));
}

char* printUuid(char* to, const uint8_t* bytes) {
  for (size_t i = 0; i < 16; i++) {
    if (i == 4 || i == 6 || i == 8 || i == 10) *to++ = '-';
    *to++ = "0123456789abcdef"[bytes[i] >> 4];
    *to++ = "0123456789abcdef"[bytes[i] & 15];
  }
  return to;
}

void walkVariant(Span metadata, Span value, CellSink& sink) {
  if (value.size == 0) return sink.value({});
  VariantWalker(metadata, value.size, sink).value(value, 0);
}

}  // namespace hashframe
