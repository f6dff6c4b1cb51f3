#include "column/tree_cells.h"

#include <atomic>
#include <memory>

#include "column/build.h"
#include "column/encoding_sink.h"
#include "column/json_sink.h"
#include "platform/error.h"

namespace hashframe {
namespace {

// `isMissing(sink, cell)` judges the cell that was just written, which is then taken back.
template <class Sink, class IsMissing>
NewColumn writeCells(const Context& given, const Tree& tree, bool option, IsMissing isMissing) {
  // A nested cell is far more work than a key, so fewer of them are worth a thread.
  Context context = given;
  context.settings.chunkRows = (context.settings.chunkRows / 8 + 7) / 8 * 8;
  const Block validity = allocateBitmap(context, tree.length);
  std::atomic<bool> anyMissing{false};
  NewColumn result = buildText(context, tree.length, [&]() -> SpanSource {
    auto bytes = std::make_shared<ByteRun>();
    auto sink = std::make_shared<Sink>(*bytes, option);
    return [&, bytes, sink](Rows rows, Span* spans) {
      uint8_t missing[kBatch];
      bytes->cutTo(0);
      for (size_t i = 0; i < rows.count; i++) {
        const size_t start = bytes->size();
        walk(tree, rows.begin + i, *sink);
        missing[i] = static_cast<uint8_t>(isMissing(*sink, bytes->span().data + start));
        if (missing[i] != 0) {
          bytes->cutTo(start);
          anyMissing.store(true, std::memory_order_relaxed);
        }
        spans[i].size = bytes->size() - start;
      }
      const uint8_t* at = bytes->span().data;
      for (size_t i = 0; i < rows.count; at += spans[i++].size) spans[i].data = at;
      markPresent(validity.as<uint8_t>(), rows, missing);
    };
  });
  if (anyMissing) result.validity = validity;
  return result;
}

}  // namespace

NewColumn encodeTree(const Context& context, const Tree& tree, bool asGiven) {
  return writeCells<EncodingSink>(context, tree, asGiven, [](const EncodingSink&, const uint8_t* cell) {
    return static_cast<Tag>(*cell) == Tag::Missing;
  });
}

NewColumn printTree(const Context& context, const Tree& tree, bool bare) {
  return writeCells<JsonSink>(context, tree, bare,
                              [](const JsonSink& sink, const uint8_t*) { return sink.wasMissing(); });
}

}  // namespace hashframe
