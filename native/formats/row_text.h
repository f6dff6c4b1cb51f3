// Lays batches of cells out as rows of text, for the CSV and JSON writers.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "column/print.h"

namespace hashframe {

// Turns batches of one column into the cells of a format.
class CellFormat {
 public:
  CellFormat(const Settings& settings, const Column& column, Span nullText)
      : settings_(settings),
        column_(column),
        nullText_(nullText),
        printer_(settings, readsEntries() ? *column.dictionary : column, Style::File, nullText) {}
  virtual ~CellFormat() = default;

  // The cells live until the next call.
  virtual void read(Rows rows, Span* cells) = 0;
  CellCopier copier() const {
    return CellCopier(rewritten_ ? Span{scratch_.data(), scratch_.size()} : printer_.source());
  }

  // Whether `read` gives the entries of the column's dictionary, each of which then needs formatting only once.
  bool readsEntries() const { return column_.dictionary != nullptr && column_.dictionary->length <= column_.length; }
  const Column& column() const { return column_; }
  Span nullText() const { return nullText_; }

 protected:
  const Settings& settings() const { return settings_; }
  const uint8_t* print(Rows rows, Span* cells) { return printer_.print(rows, cells); }

  // Replaces each cell that `needs` by what `write` makes of it, in at most growth * size + 3 bytes.
  template <class Needs, class Write>
  void rewrite(Span* cells, size_t count, size_t growth, Needs needs, Write write) {
    uint16_t chosen[kBatch];
    size_t found = 0;
    size_t room = 0;
    for (size_t i = 0; i < count; i++) {
      if (!needs(i)) continue;
      chosen[found++] = static_cast<uint16_t>(i);
      room += growth * cells[i].size + 3;
    }
    if (found > 0) scratch_.reserve(settings_, room + CellCopier::kBlock);
    rewritten_ = 2 * found > count;
    uint8_t* to = scratch_.data();
    for (size_t n = 0; n < found; n++) {
      uint8_t* end = write(to, cells[chosen[n]]);
      cells[chosen[n]] = {to, static_cast<size_t>(end - to)};
      to = end;
    }
  }

 private:
  const Settings& settings_;
  const Column& column_;
  Span nullText_;
  CellPrinter printer_;
  bool rewritten_ = false;
  Buffer<uint8_t> scratch_;
};

struct RowLayout {
  std::vector<std::string> joints;  // before each cell, and after the last
  std::function<std::unique_ptr<CellFormat>(size_t column)> makeFormat;
};

// The text, in arrays of some thousand rows each.
std::vector<Block> writeRows(const Context& context, size_t rows, const RowLayout& layout);

}  // namespace hashframe
