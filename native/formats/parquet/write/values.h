// The values of a leaf that are present, numbered across its parts and read where they lie.
#pragma once

#include "formats/parquet/write/leaf.h"

namespace hashframe::parquet_write {

struct Piece {
  Column column;
  size_t first = 0;             // the number of its first value
  Rows rows{0, 0};              // with picks, only the count matters
  std::vector<uint32_t> picks;  // the rows, unless they are one run

  // These read at most kBatch values, counted from the piece's first.
  void readStored(Rows values, uint64_t* words) const;
  void readSpans(Rows values, Span* spans) const;
};

class Values {
 public:
  explicit Values(Form form) : form_(form) {}

  // Throws unless the form can be made from this column.
  void add(const Column& column, Rows rows, std::vector<uint32_t> picks);
  size_t count() const { return count_; }
  const std::vector<Piece>& pieces() const { return pieces_; }

  // At most kBatch values. A word holds the bits to store, and an integer is sign-extended.
  void read(Rows values, uint64_t* words) const;
  void read(Rows values, Span* spans) const;
  uint64_t textBytes(Rows values) const;

  // Calls work(piece, its values, how many came before them) for each piece that holds some of these values.
  template <class Work>
  void forPieces(Rows values, Work&& work) const {
    if (values.count == 0) return;
    auto piece = std::partition_point(pieces_.begin(), pieces_.end(), [&](const Piece& other) {
      return other.first + other.rows.count <= values.begin;
    });
    for (size_t at = values.begin; at < values.end(); ++piece) {
      const size_t count = std::min(values.end(), piece->first + piece->rows.count) - at;
      work(*piece, Rows{at - piece->first, count}, at - values.begin);
      at += count;
    }
  }

 private:
  Form form_;
  std::vector<Piece> pieces_;
  size_t count_ = 0;
};

}  // namespace hashframe::parquet_write
