#include "column/walk.h"
#include "platform/error.h"

namespace hashframe {
namespace {

enum Kind : uint8_t { kPoint = 1, kLine, kPolygon, kMultiPoint, kMultiLine, kMultiPolygon, kCollection };

class GeometryWalker {
 public:
  GeometryWalker(Span bytes, CellSink& sink) : rest_(bytes), sink_(sink) {}

  void geometry(size_t depth) {
    constexpr std::string_view kNames[] = {"Point",           "LineString",   "Polygon",           "MultiPoint",
                                           "MultiLineString", "MultiPolygon", "GeometryCollection"};
    require(depth < kMaxTreeDepth / 2, "a geometry is nested too deeply", Fault::Input);
    const uint32_t kind = header();
    sink_.openObject();
    sink_.name(Span::of("type"));
    sink_.text(kNames[kind - 1]);
    sink_.name(Span::of(kind == kCollection ? "geometries" : "coordinates"));
    if (kind == kCollection) {
      list([&] { geometry(depth + 1); });
    } else {
      coordinates(kind);
    }
    sink_.close();
  }

 private:
  uint64_t number(size_t size) {
    require(size <= rest_.size, "a geometry is cut off or damaged", Fault::Input);
    uint64_t bits = 0;
    std::memcpy(&bits, rest_.data, size);
    rest_ = {rest_.data + size, rest_.size - size};
    return bigEndian_ ? swapBytes(bits) >> (64 - 8 * size) : bits;
  }

  // The thousands of the code tell of a third and a fourth number in each point.
  uint32_t header() {
    bigEndian_ = number(1) == 0;
    const auto code = static_cast<uint32_t>(number(4));
    require(code < 4000 && code % 1000 >= kPoint && code % 1000 <= kCollection,
            "a geometry is of a kind that is not known", Fault::Input);
    dimensions_ = code < 1000 ? 2 : code < 3000 ? 3 : 4;
    return code % 1000;
  }

  template <class Item>
  void list(Item item) {
    sink_.openList();
    for (uint64_t left = number(4); left > 0; left--) item();
    sink_.close();
  }

  void coordinates(uint32_t kind) {
    if (kind >= kMultiPoint) {
      return list([&] {
        require(header() == kind - 3, "a geometry holds a part of another kind", Fault::Input);
        coordinates(kind - 3);
      });
    }
    if (kind != kPoint) return list([&] { coordinates(kind - 1); });
    sink_.openList();
    for (size_t i = 0; i < dimensions_; i++) sink_.real(bitCast<double>(number(8)));
    sink_.close();
  }

  Span rest_;
  CellSink& sink_;
  bool bigEndian_ = false;
  size_t dimensions_ = 2;
};

}  // namespace

void walkGeometry(Span bytes, CellSink& sink) { GeometryWalker(bytes, sink).geometry(0); }

}  // namespace hashframe
