// The cells of a run of records, noted where they lie until it is known what columns they make.
#pragma once

#include <unordered_map>

#include "formats/json/json.h"
#include "spelling/json_printer.h"

namespace hashframe {

struct JsonCell {
  int64_t word;  // the value of an Int, or else where the text starts
  uint32_t size;
  uint16_t field;
  JsonKind kind;
  uint8_t marks;  // JsonMark, shifted down
  static constexpr unsigned kShift = 10;
  static constexpr uint8_t kOwn = 1;  // the text is the reader's, and not the file's
};

struct JsonField {
  std::string name;
  std::string spelled;  // with its quotes and colon, as it first came
  uint32_t seen = 0;
  size_t cells = 0;
  size_t bytes = 0;
  size_t claimedBy = 0;  // the last record that named it
};

// What a column takes for each row, whether it has a cell or not: in memory, and once it is written as JSON.
inline size_t bytesPerRow(const std::string& name) { return 9 + name.size(); }

class RecordReader {
 public:
  RecordReader(Span text, const JsonRequest& request) : text_(text), request_(request) {}

  // A record counts only once it is kept. Else it must be dropped, also if reading it throws.
  void read(JsonTokenizer& tokens);
  void keep();
  void drop();
  void expectBytes(size_t bytes);

  size_t records() const { return records_; }
  size_t rowBytes() const { return rowBytes_; }
  const std::vector<JsonField>& fields() const { return fields_; }
  const JsonCell* cells() const { return reinterpret_cast<const JsonCell*>(cells_.data()); }
  // For each row, where its cells end.
  const std::vector<uint32_t>& ends() const { return ends_; }
  Span textOf(const JsonCell& cell) const {
    return {((cell.marks & JsonCell::kOwn) != 0 ? own_.span().data : text_.data) + cell.word, cell.size};
  }

 private:
  size_t fieldOf(JsonTokenizer& tokens);
  void readValue(JsonTokenizer& tokens, JsonCell& cell);
  void readNested(JsonTokenizer& tokens, JsonCell& cell);
  void own(JsonCell& cell, size_t start);
  bool meansNull(Span text) const;

  Span text_;
  const JsonRequest& request_;
  std::vector<JsonField> fields_;
  std::unordered_map<std::string, size_t> places_;
  ByteRun cells_;
  std::vector<uint32_t> ends_;
  ByteRun own_;
  JsonPrinter printer_{own_};
  size_t attempts_ = 0;
  size_t records_ = 0;
  size_t rowBytes_ = 0;
  size_t keptFields_ = 0;
  size_t keptCells_ = 0;
  size_t keptText_ = 0;
};

// Lays the records of several readers end to end.
std::vector<JsonColumn> buildColumns(const Context& context, const std::vector<const RecordReader*>& readers,
                                     const JsonRequest& request);

}  // namespace hashframe
