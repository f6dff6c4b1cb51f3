// One thread's share of some CSV text, as cells.
#pragma once

#include "formats/csv/cell.h"
#include "platform/memory.h"

namespace hashframe {

struct CsvPiece {
  size_t begin = 0;
  size_t end = 0;
  size_t mostRows = 0;
  CsvCell* cells = nullptr;  // row by row, in the plan's scratch until they outgrow their share
  size_t cellRoom = 0;
  Buffer<CsvCell> ownCells;
  Buffer<int32_t> rowLines;
  std::vector<int32_t> rowSpans;
  size_t rows = 0;
  CsvReport report;  // its lines count from `begin`
};

void scanPiece(const Settings& settings, Span text, const CsvPlan& plan, bool final, CsvPiece& piece);

// Gathers the cells of the pieces into the result's columns and fits.
void fillColumns(const Context& context, Span text, const CsvPlan& plan, const std::vector<CsvPiece>& pieces,
                 CsvScan& result);

}  // namespace hashframe
