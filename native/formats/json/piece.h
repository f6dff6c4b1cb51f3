// Reads one stretch of a JSON file: the brackets and names around the records, and the records themselves.
#pragma once

#include "formats/json/records.h"

namespace hashframe {

// What is open around the records, which is all that one stretch must tell the next.
class JsonPlace {
 public:
  enum Open : char { kRecords = 'r', kPathObject = 'o', kPathList = 'a', kOtherObject = '{', kOtherList = '[' };
  enum Phase : char { kOpened = '0', kAfterValue = '1', kAfterComma = '2' };

  // From `text`, or an empty one at the start of a file.
  explicit JsonPlace(const std::string& text);
  std::string text() const { return open.empty() ? open : open + static_cast<char>(phase); }

  std::string open;
  Phase phase = kAfterValue;
};

class JsonPiece {
 public:
  enum class End : uint8_t { Stop, Full, Text, Problem };

  // Reads from `begin` until a record starts at or after `stop`, but at least one record.
  JsonPiece(Span text, const JsonRequest& request, JsonPlace from, size_t begin, size_t stop);

  RecordReader records;
  std::vector<int32_t> rowLines;   // counted from `begin`, as all lines are
  std::vector<int32_t> rowRanges;  // only when rejecting
  std::vector<JsonReject> rejects;
  size_t begin;
  size_t consumed;
  size_t lines = 0;
  JsonPlace place;
  End end = End::Text;
  bool foundPath = false;
  std::string problem;
  size_t problemLine = 0;

 private:
  bool atRecord() const;
  bool isFull() const;
  void run(size_t stop);
  void step();
  void record();
  void enter(bool onPath);
  void open(JsonPlace::Open what);
  bool recover(const std::string& reason);
  void fail(const std::string& reason, size_t line);

  Span text_;
  const JsonRequest& request_;
  JsonTokenizer tokens_;
  ByteRun scratch_;
};

}  // namespace hashframe
