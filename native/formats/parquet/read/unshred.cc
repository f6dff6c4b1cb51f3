#include "formats/parquet/read/unshred.h"

#include <memory>

#include "column/build.h"
#include "column/read.h"
#include "column/variant.h"
#include "formats/parquet/read/page.h"
#include "platform/byte_run.h"

namespace hashframe::parquet {
namespace {

const Tree* childNamed(const Tree& group, std::string_view name) {
  const auto found = std::find(group.names.begin(), group.names.end(), Span::of(name));
  return found == group.names.end() ? nullptr : &group.children[static_cast<size_t>(found - group.names.begin())];
}

// A value that is stored whole, as a type, or as some of each.
struct Shredded {
  const Tree* group;
  const Tree* whole;
  const Tree* typed;
  VariantType type = VariantType::Null;
  std::vector<Shredded> parts;

  Shredded(const Tree& tree, Span& types)
      : group(&tree), whole(childNamed(tree, "value")), typed(childNamed(tree, "typed_value")) {
    const bool known =
        typed == nullptr || typed->shape == Shape::Flat || typed->shape == Shape::List || typed->shape == Shape::Struct;
    expect(tree.shape == Shape::Struct && known &&
               (whole == nullptr || (whole->shape == Shape::Flat && whole->flat.valueType().hasOffsets())),
           "it is not laid out as a VARIANT is");
    if (typed == nullptr) return;
    if (typed->shape == Shape::Flat) type = static_cast<VariantType>(*takeBytes(types, 1).data);
    for (const Tree& child : typed->children) parts.emplace_back(child, types);
  }
};

class Unshredder {
 public:
  ByteRun out;

  void row(const Shredded& variant, Span metadata, size_t row) {
    if (!(metadata == metadata_)) ids_.clear();
    metadata_ = metadata;
    if (!write(variant, row)) out.add('\0');
  }

 private:
  struct Item {
    Span name;
    uint64_t id;
    size_t start;
  };

  void number(uint64_t value, size_t width) { out.add({reinterpret_cast<const uint8_t*>(&value), width}); }

  // False if there is no value, which for a field means that it is absent.
  bool write(const Shredded& value, size_t row) {
    if (!value.group->isValid(row)) return false;
    const Span whole = value.whole != nullptr ? readValue(value.whole->flat, row).bytes : Span::empty();
    const Tree* typed = value.typed;
    if (typed == nullptr || !(typed->shape == Shape::Flat ? typed->flat.isValid(row) : typed->isValid(row))) {
      if (whole.size > 0) out.add(firstVariant(whole));
      return whole.size > 0;
    }
    expect(whole.size == 0 || (typed->shape == Shape::Struct && variantKind(whole) == VariantKind::Object),
           "a VARIANT has two values in one place");
    if (typed->shape == Shape::Flat) {
      primitive(value.type, typed->flat, row);
    } else if (typed->shape == Shape::List) {
      array(value.parts[0], typed->items(row));
    } else {
      object(value, whole, row);
    }
    return true;
  }

  void primitive(VariantType type, const Column& column, size_t row) {
    const Storage storage = column.type.storage;
    if (storage == Storage::Bool) type = storedWord(column, row) != 0 ? VariantType::True : VariantType::False;
    number(static_cast<uint64_t>(type) << 2, 1);
    if (column.valueType().hasOffsets()) {
      const Span bytes = readValue(column, row).bytes;
      if (type != VariantType::Uuid) number(bytes.size, 4);
      out.add(bytes);
    } else if (storage == Storage::Decimal) {
      number(static_cast<uint64_t>(column.type.scale), 1);
      out.add({column.span(row).data, size_t{type == VariantType::Decimal4   ? 4U
                                             : type == VariantType::Decimal8 ? 8U
                                                                             : 16U}});
    } else if (storage != Storage::Bool) {
      const size_t width = sizeOf(column.type.element());
      out.add({column.as<uint8_t>() + row * width, width});
    }
  }

  void array(const Shredded& element, Rows rows) {
    const size_t start = out.size();
    std::vector<Item> items;
    for (size_t row = rows.begin; row < rows.end(); row++) {
      items.push_back({Span::empty(), 0, out.size() - start});
      if (!write(element, row)) out.add('\0');
    }
    putHeader(VariantKind::Array, items, start);
  }

  // Neighbouring rows mostly share their metadata, so its names are sorted once.
  uint64_t idOf(Span name) {
    if (ids_.empty()) {
      const VariantNames names(metadata_);
      for (size_t id = 0; id < names.count(); id++) ids_.emplace_back(names[id], id);
      std::sort(ids_.begin(), ids_.end());
    }
    const auto found = std::lower_bound(ids_.begin(), ids_.end(), std::pair<Span, uint64_t>(name, 0));
    expect(found != ids_.end() && found->first == name, "a VARIANT has a field that its metadata lacks");
    return found->second;
  }

  void object(const Shredded& value, Span others, size_t row) {
    const size_t start = out.size();
    const std::vector<Span>& names = value.typed->names;
    std::vector<Item> items;
    for (size_t f = 0; f < names.size(); f++) {
      const size_t at = out.size() - start;
      if (write(value.parts[f], row)) items.push_back({names[f], idOf(names[f]), at});
    }
    if (others.size > 0) {
      const VariantNames known(metadata_);
      const VariantItems fields(others);
      size_t copied = 0;
      for (size_t f = 0; f < fields.count(); f++) {
        const Span name = known[fields.id(f)];
        if (std::find(names.begin(), names.end(), name) != names.end()) continue;
        items.push_back({name, fields.id(f), out.size() - start});
        const Span field = firstVariant(fields.from(f));
        expect((copied += field.size) <= others.size, "the items of a VARIANT overlap");
        out.add(field);
      }
    }
    std::stable_sort(items.begin(), items.end(), [](const Item& a, const Item& b) { return a.name < b.name; });
    putHeader(VariantKind::Object, items, start);
  }

  // Puts the header before the items, which lie from `start` on.
  void putHeader(VariantKind kind, const std::vector<Item>& items, size_t start) {
    const auto widthOf = [](uint64_t most) { return std::clamp<size_t>((bitWidth(most) + 7) / 8, 1, 4); };
    const size_t size = out.size() - start;
    uint64_t lastId = 0;
    for (const Item& item : items) lastId = std::max(lastId, item.id);
    const bool object = kind == VariantKind::Object;
    const size_t large = items.size() > 255 ? 1 : 0;
    const size_t flags = (widthOf(size) - 1) | (object ? ((widthOf(lastId) - 1) << 2) | (large << 4) : large << 2);
    number(static_cast<uint64_t>(kind) | (flags << 2), 1);
    number(items.size(), large != 0 ? 4 : 1);
    for (size_t i = 0; object && i < items.size(); i++) number(items[i].id, widthOf(lastId));
    for (const Item& item : items) number(item.start, widthOf(size));
    number(size, widthOf(size));
    std::rotate(out.data() + start, out.data() + start + size, out.data() + out.size());
  }

  Span metadata_ = Span::empty();
  std::vector<std::pair<Span, uint64_t>> ids_;
};

}  // namespace

NewColumn unshred(const Context& context, const Tree& variant, Span types) {
  const Tree* metadata = childNamed(variant, "metadata");
  expect(metadata != nullptr && metadata->shape == Shape::Flat, "it is not laid out as a VARIANT is");
  const Shredded top(variant, types);
  return buildText(context, variant.length, [&]() -> SpanSource {
    return [&, writer = std::make_shared<Unshredder>()](Rows rows, Span* spans) {
      writer->out.cutTo(0);
      for (size_t i = 0; i < rows.count; i++) {
        const size_t start = writer->out.size();
        if (variant.isValid(rows.begin + i))
          writer->row(top, readValue(metadata->flat, rows.begin + i).bytes, rows.begin + i);
        spans[i].size = writer->out.size() - start;
      }
      const uint8_t* at = writer->out.span().data;
      for (size_t i = 0; i < rows.count; at += spans[i++].size) spans[i].data = at;
    };
  });
}

}  // namespace hashframe::parquet
