#include "formats/json/json.h"

#include "binding/call.h"
#include "formats/json/cells.h"

namespace hashframe {
namespace {

constexpr size_t kMostBytes = size_t{1} << 52;

JsonRoom roomOf(Napi::Value value) {
  const Napi::Object room = objectOf(value);
  const Type type = typeOf(room.Get("type"));
  return {bytesOf(room.Get("name")), type.storage, typedArray(room.Get("values"), type.element(), "a room's values"),
          type.hasOffsets() ? typedArray(room.Get("offsets"), Element::Int32, "a room's offsets") : Block{}};
}

JsonRequest requestOf(Napi::Value value) {
  const Napi::Object given = objectOf(value);
  JsonRequest request;
  request.want = enumOf(given.Get("want"), JsonWant::Text, "want");
  request.final = flagOf(given.Get("final"));
  request.rejecting = flagOf(given.Get("rejecting"));
  request.path = byteListOf(given.Get("path"));
  request.nullTexts = byteListOf(given.Get("nullTexts"));
  request.maxColumns = countOf(given.Get("maxColumns"), kMaxRows, "maxColumns");
  request.maxBytes = countOf(given.Get("maxBytes"), kMostBytes, "maxBytes");
  request.rowBytes = countOf(given.Get("rowBytes"), kMaxRows, "rowBytes");
  const Napi::Array rooms = arrayOf(given.Get("rooms"));
  for (uint32_t i = 0; i < rooms.Length(); i++) request.rooms.push_back(roomOf(rooms.Get(i)));
  return request;
}

template <class T, class Convert>
Napi::Value listOf(const Call& call, const std::vector<T>& items, Convert convert) {
  Napi::Array list = Napi::Array::New(call.env(), items.size());
  for (uint32_t i = 0; i < items.size(); i++) list[i] = convert(items[i]);
  return list;
}

Napi::Value scanRecords(Call& call) {
  const std::string place(bytesOf(call[1]).text());
  const JsonScan found = scanJson(call.context(), bytesOf(call[0]), place, requestOf(call[2]));
  const Napi::Value columns = listOf(call, found.columns, [&](const JsonColumn& column) {
    return call.record({{"name", latin1(call, column.name)},
                        {"storage", call.result(column.storage)},
                        {"cells", call.result(column.inRoom ? NewColumn{{}, {}, column.cells.validity} : column.cells)},
                        {"kinds", call.result(column.kinds)},
                        {"seen", call.result(column.seen)}});
  });
  const Napi::Value rejects = listOf(call, found.rejects, [&](const JsonReject& reject) {
    return call.record({{"line", call.result(reject.line)},
                        {"begin", call.result(reject.begin)},
                        {"end", call.result(reject.end)},
                        {"reason", Napi::String::New(call.env(), reject.reason)}});
  });
  return call.record({{"columns", columns},
                      {"records", call.result(found.records)},
                      {"rowLines", call.result(found.rowLines)},
                      {"rowRanges", call.result(found.rowRanges)},
                      {"rejects", rejects},
                      {"consumed", call.result(found.consumed)},
                      {"lines", call.result(found.lines)},
                      {"place", latin1(call, found.place)},
                      {"full", Napi::Boolean::New(call.env(), found.full)},
                      {"foundPath", Napi::Boolean::New(call.env(), found.foundPath)},
                      {"problem", Napi::String::New(call.env(), found.problem)},
                      {"problemLine", call.result(found.problemLine)}});
}

Napi::Value writeRecords(Call& call) {
  std::vector<std::string> joints;
  for (const Span joint : byteListOf(call[2])) joints.emplace_back(joint.text());
  return call.result(writeJson(call.context(), call.columns(call[0]), flagsOf(call[1]), std::move(joints)));
}

Napi::Value scalars(Call& call) {
  const auto wanted = static_cast<uint32_t>(countOf(call[1], UINT16_MAX, "kinds"));
  const JsonScalars found = jsonScalars(call.context(), call.column(call[0]), wanted);
  return call.record({{"text", call.result(found.text)},
                      {"seen", call.result(found.seen)},
                      {"wholeDigits", call.result(found.wholeDigits)},
                      {"decimals", call.result(found.decimals)}});
}

Napi::Value split(Call& call) {
  const JsonMembers found = splitJson(call.context(), call.column(call[0]), flagOf(call[1]));
  return call.record({{"validity", call.result(found.validity)},
                      {"offsets", call.result(found.offsets)},
                      {"parents", call.result(found.parents)},
                      {"names", call.result(found.names)},
                      {"values", call.result(found.values)}});
}

void exposeAll(Napi::Object exports) {
  expose(exports, "scanJson", scanRecords);
  expose(exports, "writeJson", writeRecords);
  expose(exports, "jsonScalars", scalars);
  expose(exports, "splitJson", split);
  expose(exports, "findRecords", [](Call& call) {
    return listOf(call, findRecords(bytesOf(call[0])), [&](const std::string& name) { return latin1(call, name); });
  });
  expose(exports, "printJsonCells",
         [](Call& call) { return call.result(printJsonCells(call.context(), call.column(call[0]), flagOf(call[1]))); });
  expose(exports, "jsonOfKinds",
         [](Call& call) { return call.result(jsonOfKinds(call.context(), call.column(call[0]), bytesOf(call[1]))); });
  expose(exports, "decodeBase64",
         [](Call& call) { return call.result(decodeBase64(call.context(), call.column(call[0]))); });
  expose(exports, "joinJsonFields", [](Call& call) {
    const Columns values = arrayOf(call[2]).Length() > 0 ? call.columns(call[2]) : Columns();
    return call.result(joinJsonFields(call.context(), countOf(call[0], kMaxRows, "rows"), byteListOf(call[1]), values,
                                      bytesOf(call[3])));
  });
  expose(exports, "joinJsonItems", [](Call& call) {
    return call.result(joinJsonItems(call.context(), positionsOf(call[0]), call.column(call[1])));
  });
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
