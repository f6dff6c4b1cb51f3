// Allocates and fills the buffers of result columns.
#pragma once

#include <functional>

#include "column/column.h"
#include "platform/threads.h"

namespace hashframe {

// The caller writes every byte, and every offset but the first. Throws if 32-bit offsets cannot address that many.
Block allocateTextBytes(const Context& context, uint64_t bytes);
Block allocateOffsets(const Context& context, size_t rows);

inline NewColumn allocateText(const Context& context, size_t rows, uint64_t bytes) {
  return {allocateTextBytes(context, bytes), allocateOffsets(context, rows), {}};
}

// For a type without offsets. Bits are zeroed even if the caller `fills` every row.
inline Block allocateValues(const Context& context, const Type& type, size_t rows, bool fills) {
  return fills && type.storage != Storage::Bool ? context.allocateToFill(type.element(), type.elementsFor(rows))
                                                : context.allocate(type.element(), type.elementsFor(rows));
}

inline Block allocateBitmap(const Context& context, size_t rows) {
  return context.allocate(Element::Uint8, (rows + 7) / 8);
}

// Stores a word, as readWords gives it, in a zeroed column of this type.
void storeWord(const Type& type, void* values, size_t row, uint64_t word);

// Sets the bits of the rows that are present. `missing` may be null.
void markPresent(uint8_t* validity, Rows rows, const uint8_t* missing);

// Fills one batch of spans, which need only live until the next call.
using SpanSource = std::function<void(Rows, Span*)>;

// Builds a text column in one pass over cells whose size is not known ahead. Each chunk asks for its own source.
NewColumn buildText(const Context& context, size_t rows, const std::function<SpanSource()>& makeSource);

// A bitmap of the rows that have a value, or no block if all do.
Block buildValidity(const Context& context, const Column& column);

}  // namespace hashframe
