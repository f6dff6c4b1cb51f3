// Any bytes scan safely, into columns of one length.
#include "column/concat.h"
#include "formats/json/json.h"
#include "harness.h"

using namespace hashframe;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  Harness run(data, size);
  const auto place = static_cast<JsonPlace>(run.pick(3));
  const bool final = run.flip();
  const Span text = run.rest();
  allowingRefusal([&] {
    const JsonScan scan = scanJson(run.context, text, place, final, 16);
    expect(scan.consumed <= text.size);
    if (!scan.problem.empty()) return;
    const size_t rows = scan.rowLines.count;
    for (const JsonColumn& column : scan.columns) {
      expect(column.kinds.count == rows && column.text.offsets.count == rows + 1);
      writeJson(run.context, {textOf(column.text, rows)}, {false}, {"[", "]"});
    }
  });
  return 0;
}
