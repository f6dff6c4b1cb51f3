#include "formats/csv/csv.h"

#include "binding/call.h"

namespace hashframe {
namespace {

std::string stringOf(Napi::Value value) { return std::string(bytesOf(value).text()); }

CsvDialect dialectOf(Napi::Value value) {
  const Napi::Object given = objectOf(value);
  const auto flag = [&](const char* name) { return flagOf(given.Get(name)); };
  const auto quote = static_cast<int>(countOf(given.Get("quote"), 127, "the quote"));
  return {stringOf(given.Get("delimiter")),
          quote == 0 ? -1 : quote,
          flag("doubtQuotes"),
          flag("backslash"),
          flag("emptyIsText"),
          flag("excelText"),
          stringOf(given.Get("comment")),
          flag("skipSpaces"),
          flag("keepBlankRows")};
}

CsvRoom roomOf(Napi::Value value, const Type& type) {
  if (value.IsUndefined()) return {};
  const Napi::Object room = objectOf(value);
  return {typedArray(room.Get("values"), type.element(), "a room's values"),
          type.hasOffsets() ? typedArray(room.Get("offsets"), Element::Int32, "a room's offsets") : Block{}};
}

CsvPlan planOf(Napi::Value value) {
  const Napi::Object given = objectOf(value);
  CsvPlan plan;
  plan.dialect = dialectOf(given.Get("dialect"));
  for (const char role : bytesOf(given.Get("roles")).text()) plan.roles.push_back(static_cast<CsvRole>(role));
  const Napi::Array types = arrayOf(given.Get("types"));
  const Napi::Array rooms = arrayOf(given.Get("rooms"));
  for (uint32_t i = 0; i < types.Length(); i++) {
    plan.types.push_back(typeOf(types.Get(i)));
    plan.rooms.push_back(roomOf(rooms.Get(i), plan.types.back()));
  }
  for (const Span name : byteListOf(given.Get("header"))) plan.header.emplace_back(name.text());
  plan.rejects = flagOf(given.Get("rejects"));
  plan.mostRows = countOf(given.Get("mostRows"), kMaxRows, "mostRows");
  if (!given.Get("scratch").IsUndefined()) plan.scratch = typedArray(given.Get("scratch"), Element::Int32, "scratch");
  return plan;
}

template <class Item, class Convert>
Napi::Value listOf(const Call& call, const std::vector<Item>& items, Convert convert) {
  Napi::Array array = Napi::Array::New(call.env(), items.size());
  for (uint32_t i = 0; i < items.size(); i++) array[i] = convert(items[i]);
  return array;
}

Napi::Value badRowsOf(const Call& call, const CsvReport& report) {
  return listOf(call, report.badRows, [&](const CsvBadRow& row) {
    return call.record({{"problem", call.result(row.problem)},
                        {"line", call.result(row.line)},
                        {"cells", call.result(row.cells)},
                        {"begin", call.result(row.begin)},
                        {"end", call.result(row.end)}});
  });
}

Napi::Value scan(Call& call) {
  const CsvPlan plan = planOf(call[1]);
  const CsvScan found = scanCsv(call.context(), bytesOf(call[0]), plan, flagOf(call[2]));
  const Napi::Value remarks = listOf(call, found.remarks, [&](const CsvTally& tally) {
    return call.record({{"count", call.result(tally.count)}, {"firstLine", call.result(tally.firstLine)}});
  });
  return call.record({{"columns", call.result(found.columns)},
                      {"fits", call.result(found.fits)},
                      {"rowLines", call.result(found.rowLines)},
                      {"rowSpans", call.result(found.rowSpans)},
                      {"consumed", call.result(found.consumed)},
                      {"lines", call.result(found.lines)},
                      {"full", Napi::Boolean::New(call.env(), found.full)},
                      {"badRows", badRowsOf(call, found)},
                      {"remarks", remarks}});
}

Napi::Value peek(Call& call) {
  const CsvDialect dialect = dialectOf(call[1]);
  CsvReport report;
  const std::vector<CsvRecord> records =
      peekCsv(bytesOf(call[0]), dialect, flagOf(call[2]), countOf(call[3], kMaxRows, "maxRows"),
              countOf(call[4], kMaxRows, "maxCells"), report);
  const Napi::Value rows = listOf(call, records, [&](const CsvRecord& row) {
    return call.record({{"cells", listOf(call, row.cells, [&](const std::string& cell) { return latin1(call, cell); })},
                        {"quoted", latin1(call, row.quoted)},
                        {"begin", call.result(row.begin)},
                        {"end", call.result(row.end)},
                        {"line", call.result(row.line)},
                        {"lines", call.result(row.lines)},
                        {"problem", call.result(row.problem)}});
  });
  return call.record({{"rows", rows},
                      {"consumed", call.result(report.consumed)},
                      {"lines", call.result(report.lines)},
                      {"badRows", badRowsOf(call, report)}});
}

void exposeAll(Napi::Object exports) {
  expose(exports, "scanCsv", scan);
  expose(exports, "peekCsv", peek);
  expose(exports, "fromDecimalCommas", [](Call& call) {
    const Column text = call.column(call[0]);
    require(text.type.storage == Storage::String, "only text has decimal commas", Fault::Type);
    return call.result(fromDecimalCommas(call.context(), text));
  });
  expose(exports, "writeCsv", [](Call& call) {
    return call.result(writeCsv(call.context(), call.columns(call[0]), stringOf(call[1]), flagOf(call[2])));
  });
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
