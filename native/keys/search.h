// Looks for keys among sorted rows, by halves and with no table.
#pragma once

#include "column/column.h"

namespace hashframe {

// The numbers are part of the boundary: see typings/addon.d.ts.
enum class Direction : uint8_t { Backward, Forward, Nearest };

struct SortedRows {
  Columns columns;
  bool descending;
};

// The rows that equal a key, or the empty run where it would go.
struct Run {
  size_t from;
  size_t to;
};

// The key has a value for each column.
Run findRun(const SortedRows& sorted, const Value* key);

struct Runs {
  Block from;
  Block to;
};

Runs findRuns(const Context& context, const SortedRows& sorted, const Columns& probe);

struct FillOptions {
  Direction direction;
  size_t limit;        // inexact targets for each row
  uint64_t tolerance;  // as `distance` gives it
};

// For each target, its own row among distinct sorted ones, or else a neighbour. A tie goes to the larger.
Block fillRows(const Context& context, const SortedRows& sorted, const Columns& targets, const FillOptions& options);

// Throws unless `distance` can measure between these columns.
void requireMeasurable(const Column& a, const Column& b);

// In the type's own units. For floats it is the bits of a double, which order as distances do.
uint64_t distance(const Column& a, size_t row, const Column& b, size_t other);

}  // namespace hashframe
