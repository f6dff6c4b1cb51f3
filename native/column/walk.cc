#include "column/walk.h"

#include "column/read.h"
#include "column/walk_json.h"
#include "spelling/times.h"

namespace hashframe {
namespace {

// The column that holds a row's value, which behind a dictionary is another. Null if the row is missing.
const Column* resolve(const Column& column, size_t& row) {
  if (!column.isValid(row)) return nullptr;
  if (column.dictionary == nullptr) return &column;
  row = storedWord(column, row);
  return row < column.codeCount ? column.dictionary : nullptr;
}

void walkFlat(const Column& given, size_t row, CellSink& sink) {
  const Column* column = resolve(given, row);
  if (column == nullptr) return sink.value({});
  switch (column->type.storage) {
    case Storage::Float32:
    case Storage::Float64: return sink.real(bitCast<double>(storedWord(*column, row)));
    case Storage::Date:
    case Storage::Datetime: return sink.time(readValue(*column, row));
    case Storage::Uint64:
      if (column->as<int64_t>()[row] < 0) return sink.value(readValue(*column, row));
      [[fallthrough]];
    case Storage::Int64:
    case Storage::Timedelta: return sink.wide(column->as<int64_t>()[row]);
    case Storage::Decimal: return sink.decimal(Decimal::load(column->span(row).data, column->type.scale));
    default: return sink.value(readValue(*column, row));
  }
}

// Passes a map's keys on as names. Without a target, it only finds out whether they are all text.
class KeySink final : public CellSink {
 public:
  explicit KeySink(CellSink* target) : target_(target) {}
  bool allText = true;

  void value(const Value& key) override {
    allText = allText && key.tag == Tag::String;
    if (target_ != nullptr) target_->name(key.bytes);
  }
  void real(double) override { value({}); }
  void openList() override { allText = false; }
  void openObject() override { allText = false; }
  void name(Span) override {}
  void close() override {}

 private:
  CellSink* target_;
};

bool walkAsObject(const Tree& entries, Rows items, CellSink& sink) {
  const Tree& keys = entries.children[0];
  if (items.count > 0 && keys.shape != Shape::Flat) return false;
  KeySink probe(nullptr);
  for (size_t i = items.begin; i < items.end() && probe.allText; i++) walkFlat(keys.flat, i, probe);
  if (!probe.allText) return false;
  KeySink names(&sink);
  sink.openObject();
  for (size_t i = items.begin; i < items.end(); i++) {
    walkFlat(keys.flat, i, names);
    walk(entries.children[1], i, sink);
  }
  sink.close();
  return true;
}

Span bytesAt(const Tree& child, size_t row) { return readValue(child.flat, row).bytes; }

}  // namespace

void CellSink::json(Span text) {
  ByteRun scratch;
  walkJson(text, *this, scratch);
}

void CellSink::decimal(const Decimal& number) {
  char digits[Decimal::kMaxText];
  text({digits, static_cast<size_t>(number.print(digits) - digits)});
}

void CellSink::time(const Value& instant) {
  constexpr int64_t kLastSecond = 8640000000000;
  const int64_t second = instant.integer();
  const bool inRange =
      second >= -kLastSecond && (second < kLastSecond || (second == kLastSecond && instant.nanos == 0));
  if (inRange && instant.nanos % 1000000 == 0) return value(instant);
  char iso[64];
  text({iso, static_cast<size_t>(printIsoTime(iso, instant) - iso)});
}

void walk(const Tree& tree, size_t row, CellSink& sink) {
  if (!tree.isValid(row)) return sink.value({});
  switch (tree.shape) {
    case Shape::Flat: return walkFlat(tree.flat, row, sink);
    case Shape::List:
    case Shape::Map: {
      const Rows items = tree.items(row);
      if (tree.shape == Shape::Map && walkAsObject(tree.children[0], items, sink)) return;
      sink.openList();
      for (size_t i = items.begin; i < items.end(); i++) walk(tree.children[0], i, sink);
      return sink.close();
    }
    case Shape::Struct:
      sink.openObject();
      for (size_t c = 0; c < tree.children.size(); c++) {
        sink.name(tree.names[c]);
        walk(tree.children[c], row, sink);
      }
      return sink.close();
    case Shape::Union: {
      const uint64_t choice = storedWord(tree.children[0].flat, row);
      return choice < tree.children.size() - 1 ? walk(tree.children[choice + 1], row, sink) : sink.value({});
    }
    case Shape::Json: {
      const Column& text = tree.children[0].flat;
      if (text.coded || !text.type.hasOffsets()) return sink.json(bytesAt(tree.children[0], row));
      return text.isValid(row) ? sink.json(text.span(row)) : sink.value({});
    }
    case Shape::Variant: return walkVariant(bytesAt(tree.children[0], row), bytesAt(tree.children[1], row), sink);
    case Shape::Geometry: return walkGeometry(bytesAt(tree.children[0], row), sink);
  }
}

}  // namespace hashframe
