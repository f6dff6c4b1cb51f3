// JSON records straight to and from column buffers: one object after another, or arrays of them.
#pragma once

#include <string>

#include "column/column.h"
#include "spelling/json_tokens.h"

namespace hashframe {

// The numbers are part of the boundary, and typings/json.d.ts tells what each thing here means.
enum class JsonWant : uint8_t { Evidence, Values, Text };

// Zeroed memory for a column's rows. Text goes on where its first offset points.
struct JsonRoom {
  Span name;
  Storage storage;
  Block values;
  Block offsets;
};

struct JsonRequest {
  JsonWant want = JsonWant::Text;
  bool final = true;
  bool rejecting = false;
  std::vector<Span> path;
  std::vector<Span> nullTexts;
  size_t maxColumns = 0;
  size_t maxBytes = SIZE_MAX;
  size_t rowBytes = 0;
  std::vector<JsonRoom> rooms;
};

struct JsonColumn {
  std::string name;
  Storage storage = Storage::String;
  NewColumn cells;
  bool inRoom = false;
  Block kinds;
  uint32_t seen = 0;
};

struct JsonReject {
  size_t line;
  size_t begin;
  size_t end;
  std::string reason;
};

struct JsonScan {
  std::vector<JsonColumn> columns;
  size_t records = 0;
  Block rowLines;
  Block rowRanges;
  std::vector<JsonReject> rejects;
  size_t consumed = 0;  // the rest must come again, with `place`
  size_t lines = 0;
  std::string place;
  bool full = false;
  bool foundPath = false;
  std::string problem;
  size_t problemLine = 0;
};

JsonScan scanJson(const Context& context, Span text, const std::string& place, const JsonRequest& request);

// The names that lead to the longest array of objects within the first value, or none.
std::vector<std::string> findRecords(Span text);

// `joints` stand before each cell and after the last. A raw column is text that is JSON already.
std::vector<Block> writeJson(const Context& context, const Columns& columns, const std::vector<bool>& raw,
                             std::vector<std::string> joints);

// A flat column as JSON text. With `quoteWide`, integers past 2^53 are strings.
NewColumn printJsonCells(const Context& context, const Column& column, bool quoteWide);

}  // namespace hashframe
