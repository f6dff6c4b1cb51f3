#pragma once

#include "formats/parquet/read/runs.h"
#include "formats/parquet/read/values.h"

namespace hashframe::parquet {

// Memory that one thread uses for run after run.
struct Scratch {
  ByteRun page;
  ByteRun values;
  ByteRun levels;
  ByteRun booleans;
};

// Made on the calling thread, which alone may allocate, and then run on any.
class RunDecoder {
 public:
  RunDecoder(const Context& context, const Run& run, DecodedRun& result);

  void decode(Scratch& scratch);
  // If the text turned out longer than its pages, makes room for it. The run must then be decoded again.
  bool makeRoom(const Context& context);
  size_t work() const { return work_; }

 private:
  Span unpack(const Page& page, Scratch& scratch) const;
  void readValues(const Page& page, Span bytes, size_t count, uint8_t* to, Scratch& scratch);
  void finish(const uint8_t* definitions, size_t present, const uint8_t* booleans);

  const Run& run_;
  DecodedRun& result_;
  bool plainText_ = false;
  size_t width_ = 0;  // of what an entry gets: a value, a code, or the end of its text
  size_t work_ = 0;
  TextOut text_;
};

}  // namespace hashframe::parquet
