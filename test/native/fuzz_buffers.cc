// Buffers of any size and content either fail the checks, or go through every kernel without a stray access.
#include <deque>

#include "column/cast.h"
#include "column/concat.h"
#include "column/packed_rows.h"
#include "formats/csv/csv.h"
#include "formats/json/json.h"
#include "harness.h"
#include "hash/hash.h"
#include "join/join.h"
#include "keys/groups.h"
#include "keys/sort.h"

using namespace hashframe;

namespace {

Type anyType(Harness& run) {
  const size_t storage = run.pick(19);
  return checkedType(storage + (storage >= 13 && storage <= 15 ? 256 * run.pick(39) + 65536 * run.pick(39) : 0));
}

Column anyColumn(Harness& run, size_t length) {
  const auto about = [&](size_t count) { return run.pick(31) == 31 ? run.pick(count) : count; };
  const Type type = anyType(run);
  const Block values = run.filled(type.element(), type.hasOffsets() ? run.pick(96) : about(type.elementsFor(length)));
  const Block offsets = run.context.allocate(Element::Int32, type.hasOffsets() ? about(length + 1) : 0);
  for (size_t i = 0; i < offsets.count; i++) {
    offsets.as<int32_t>()[i] =
        run.pick(31) == 31 ? run.input.ConsumeIntegral<int32_t>() : static_cast<int32_t>(run.pick(99));
  }
  const Block validity = run.flip() ? run.filled(Element::Uint8, about((length + 7) / 8)) : Block{};
  return checkedColumn(type, length, values, offsets, validity);
}

Columns anyColumns(Harness& run, size_t count, std::deque<Column>& dictionaries) {
  const size_t length = run.pick(40);
  Columns columns;
  while (columns.size() < count) {
    Column& column = columns.emplace_back(anyColumn(run, length));
    if (run.pick(3) != 3) continue;
    const Column& entries = dictionaries.emplace_back(anyColumn(run, run.pick(5)));
    setCodes(column, entries.length, run.flip() ? &entries : nullptr);
  }
  return columns;
}

void runKernel(Harness& run) {
  std::deque<Column> dictionaries;
  const size_t kernel = run.pick(13);
  const Columns keys = anyColumns(run, 1 + run.pick(2), dictionaries);
  const Context& context = run.context;
  const std::vector<bool> flags(keys.size(), run.flip());
  switch (kernel) {
    case 0: hashXxh3(context, keys, run.pick(1), {}); break;
    case 1: hashPandas(context, keys, Span::of("0123456789123456"), true, 0); break;
    case 2: digestRows(context, keys, static_cast<Digest>(run.pick(3)), std::nullopt, {}); break;
    case 3: digestRows(context, keys, Digest::Sha256, TextFormat{":", "", static_cast<Style>(run.pick(1))}, {}); break;
    case 4: groupRows(context, keys, run.flip()); break;
    case 5: argsort(context, keys, flags); break;
    case 6:
      join(context, keys, anyColumns(run, keys.size(), dictionaries), {static_cast<How>(run.pick(2)), run.flip()});
      break;
    case 7: cast(context, keys[0], anyType(run)); break;
    case 8: concat(context, keys); break;
    case 9: writeCsv(context, keys, ",", run.flip()); break;
    case 10: writeJson(context, keys, flags, std::vector<std::string>(keys.size() + 1, ",")); break;
    case 11: packRows(context, keys); break;
    case 12: unpackRows(context, keys[0], {anyType(run), anyType(run), anyType(run)}); break;
    default: {
      if (run.flip()) {
        const Block chosen = run.filled(Element::Uint8, keys[0].length);
        take(context, keys, {context.settings, Span{chosen.as<uint8_t>(), chosen.count}});
        break;
      }
      const Block positions = run.context.allocate(Element::Int32, run.pick(40));
      for (size_t i = 0; i < positions.count; i++) positions.as<int32_t>()[i] = static_cast<int32_t>(run.pick(44)) - 2;
      take(context, keys, {context.settings, {positions.as<int32_t>(), positions.count}, keys[0].length});
    }
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  Harness run(data, size);
  allowingRefusal([&] { runKernel(run); });
  return 0;
}
