// Shares CSV text out among the threads, and puts together what they found.
#include "formats/csv/lines.h"
#include "formats/csv/piece.h"
#include "platform/threads.h"

namespace hashframe {
namespace {

// Cuts at line feeds, betting that none lies within quotes. A piece that does not end on a whole row shows a lost bet.
std::vector<CsvPiece> cutPieces(const Settings& settings, Span text, size_t mostRows) {
  const size_t count = threadsFor(settings, text.size / 4);
  std::vector<CsvPiece> pieces(1);
  for (size_t i = 1; i < count; i++) {
    const size_t from = std::max(text.size / count * i, pieces.back().begin);
    const auto* feed = static_cast<const uint8_t*>(std::memchr(text.data + from, '\n', text.size - from));
    if (feed == nullptr || feed + 1 == text.data + text.size) break;
    const auto cut = static_cast<size_t>(feed + 1 - text.data);
    pieces.back().end = cut;
    pieces.emplace_back().begin = cut;
  }
  pieces.back().end = text.size;
  for (CsvPiece& piece : pieces) piece.mostRows = std::max<size_t>(mostRows / pieces.size(), 1);
  return pieces;
}

void addReport(CsvReport& total, const CsvReport& next) {
  for (CsvBadRow row : next.badRows) {
    row.line += total.lines;
    total.badRows.push_back(row);
  }
  for (size_t i = 0; i < kCsvRemarks; i++) {
    if (total.remarks[i].count == 0) total.remarks[i].firstLine = total.lines + next.remarks[i].firstLine;
    total.remarks[i].count += next.remarks[i].count;
  }
  total.consumed = next.consumed;
  total.lines += next.lines;
  total.full = next.full;
}

void placeRows(const Context& context, const std::vector<CsvPiece>& pieces, size_t rows, bool spans, CsvScan& result) {
  result.rowLines = context.allocateToFill(Element::Int32, rows);
  result.rowSpans = context.allocateToFill(Element::Int32, spans ? 2 * rows : 0);
  auto* lines = result.rowLines.as<int32_t>();
  auto* ends = result.rowSpans.as<int32_t>();
  int32_t before = 0;
  for (const CsvPiece& piece : pieces) {
    const int32_t* own = piece.rowLines.data();
    lines = std::transform(own, own + piece.rows, lines, [before](int32_t line) { return before + line; });
    ends = std::copy(piece.rowSpans.begin(), piece.rowSpans.end(), ends);
    before += static_cast<int32_t>(piece.report.lines);
  }
}

}  // namespace

CsvScan scanCsv(const Context& context, Span text, const CsvPlan& plan, bool final) {
  checkInput(text, plan.dialect);
  require(!plan.roles.empty() && plan.header.size() <= plan.roles.size(), "CSV needs a role for each column");
  const Settings& settings = context.settings;
  std::vector<CsvPiece> pieces = cutPieces(settings, text, plan.mostRows);
  const size_t share = plan.scratch.count * sizeof(int32_t) / sizeof(CsvCell) / pieces.size();
  for (size_t i = 0; share > 0 && i < pieces.size(); i++) {
    pieces[i].cells = plan.scratch.as<CsvCell>() + i * share;
    pieces[i].cellRoom = share;
  }
  const auto scan = [&](size_t i) { scanPiece(settings, text, plan, final && i + 1 == pieces.size(), pieces[i]); };
  runTasks(pieces.size(), pieces.size(), scan);
  CsvScan result;
  size_t rows = 0;
  for (size_t i = 0; i < pieces.size(); i++) {
    if (i > 0 && result.consumed != pieces[i].begin) {
      pieces.resize(i + 1);
      pieces[i] = CsvPiece();
      pieces[i].begin = result.consumed;
      pieces[i].end = text.size;
      pieces[i].mostRows = std::max(plan.mostRows, rows + 1) - rows;
      scan(i);
    }
    addReport(result, pieces[i].report);
    rows += pieces[i].rows;
    if (result.full || (!plan.rejects && !result.badRows.empty())) pieces.resize(i + 1);
  }
  fillColumns(context, text, plan, pieces, result);
  placeRows(context, pieces, rows, plan.rejects, result);
  return result;
}

}  // namespace hashframe
