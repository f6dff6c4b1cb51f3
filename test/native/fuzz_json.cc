// Any bytes scan safely, and alike however they are shared out. Any cell can be taken apart, hashed and printed.
#include "column/encoding_sink.h"
#include "column/walk_json.h"
#include "formats/json/cells.h"
#include "formats/json/json.h"
#include "harness.h"
#include "spelling/json_printer.h"

using namespace hashframe;

namespace {

JsonRequest pickRequest(Harness& run) {
  JsonRequest request;
  request.want = static_cast<JsonWant>(run.pick(2));
  request.final = run.flip();
  request.rejecting = run.flip();
  request.path.assign(run.pick(2), Span::of("a"));
  request.nullTexts.assign(run.pick(1), Span::of("1"));
  request.maxColumns = 16;
  if (run.pick(3) == 3) request.maxBytes = run.pick(2000);
  if (run.flip()) {
    const Block values = run.allocate(Element::Uint8, run.pick(40), true);
    const Block offsets = run.allocate(Element::Int32, 1 + run.pick(8), true);
    offsets.as<int32_t>()[0] = static_cast<int32_t>(run.pick(9)) - 1;
    request.rooms = {{Span::of("a"), Storage::String, values, offsets},
                     {Span::of("a"), Storage::SafeInt, run.allocate(Element::Int64, run.pick(8), true), {}}};
  }
  return request;
}

void takeApart(const Context& context, const Column& cells, int levels) {
  const JsonScalars scalars = jsonScalars(context, cells, UINT16_MAX);
  decodeBase64(context, textOf(scalars.text, cells.length));
  for (const bool objects : {false, true}) {
    const JsonMembers members = splitJson(context, cells, objects);
    const Column values = textOf(members.values, members.parents.count);
    joinJsonItems(context, {members.offsets.as<int32_t>(), members.offsets.count}, values);
    if (levels > 0 && values.length > 0) takeApart(context, values, levels - 1);
  }
}

// The scanner keeps the printed form of a cell in place of its text, which must not change its hash.
void checkPrinting(Span text) {
  ByteRun given;
  EncodingSink(given).json(text);
  ByteRun printed;
  JsonPrinter printer(printed);
  readJsonCell(text, [&](JsonTokenizer& tokens) { printer.print(tokens, 0); });
  ByteRun again;
  EncodingSink(again).json(printed.span());
  expect(!printer.wasFaithful() || given.span() == again.span());
}

void checkScan(const Context& context, Span text, const std::string& place, const JsonRequest& request) {
  const JsonScan scan = scanJson(context, text, place, request);
  expect(scan.consumed <= text.size);
  for (const JsonReject& reject : scan.rejects) expect(reject.begin < reject.end && reject.end <= text.size);
  if (!scan.problem.empty()) return;
  Context undivided = context;
  undivided.settings.chunkRows = 1 << 16;
  const JsonScan whole = scanJson(undivided, text, place, request);
  if (!scan.full && !whole.full && whole.problem.empty()) {
    expect(whole.records == scan.records && whole.rejects.size() == scan.rejects.size() && whole.lines == scan.lines);
  }
  const size_t rows = scan.rowLines.count;
  for (const JsonColumn& column : scan.columns) {
    expect(column.kinds.count == rows);
    if (column.storage != Storage::String || column.inRoom) continue;
    const Column cells = textOf(column.cells, rows);
    writeJson(context, {cells}, {false}, {"[", "]"});
    const Column json = textOf(jsonOfKinds(context, cells, {column.kinds.as<uint8_t>(), rows}), rows);
    expect((jsonScalars(context, json, 0).seen & bitOf(JsonKind::Broken)) == 0);
    joinJsonFields(context, rows, {Span::of("\"a\":")}, {json}, Span::of("\n"));
    takeApart(context, json, 2);
    takeApart(context, cells, 1);
    for (size_t row = 0; row < rows; row++) {
      if (json.isValid(row)) checkPrinting(json.span(row));
    }
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  constexpr const char* kPlaces[] = {"", "r0", "r1", "r2", "o0", "or2", "oa{[1"};
  Harness run(data, size);
  const std::string place = kPlaces[run.pick(std::size(kPlaces) - 1)];
  const JsonRequest request = pickRequest(run);
  const Span text = run.rest();
  findRecords(text);
  allowingRefusal([&] { checkPrinting(text); });
  allowingRefusal([&] { checkScan(run.context, text, place, request); });
  return 0;
}
