#include "column/tree_cells.h"

#include "column/encoding_sink.h"
#include "column/json_sink.h"
#include "column/made_text.h"

namespace hashframe {
namespace {

// `isMissing(sink, cell)` judges the cell that was just written.
template <class Sink, class IsMissing>
NewColumn writeCells(const Context& context, const Tree& tree, bool option, IsMissing isMissing) {
  return makeText(context, tree.length, [&](Rows rows, TextChunk& out) {
    Sink sink(out.bytes, option);
    for (size_t row = rows.begin; row < rows.end(); row++) {
      walk(tree, row, sink);
      out.end(!isMissing(sink, out.bytes.data() + out.cellStart()));
    }
  });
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
