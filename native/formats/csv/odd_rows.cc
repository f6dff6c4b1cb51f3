#include "formats/csv/odd_rows.h"

#include "formats/csv/tokens.h"
#include "spelling/utf8.h"

namespace hashframe {
namespace {

// So many lines that each look like a row settle that a quote is stray, wherever it may close.
constexpr size_t kTellingLines = 20;

size_t badByteFrom(Span text, size_t at) { return at + firstInvalidByte({text.data + at, text.size - at}); }

}  // namespace

OddRows::OddRows(Span text, size_t begin, const CsvPlan& plan, bool final, CsvReport& report)
    : text_(text),
      plan_(plan),
      dialect_(plan.dialect),
      final_(final),
      report_(report),
      width_(plan.roles.size()),
      needed_(static_cast<size_t>(std::find(plan.roles.begin(), plan.roles.end(), CsvRole::MustBeEmpty) -
                                  plan.roles.begin())),
      firstBad_(badByteFrom(text, begin)) {}

void OddRows::remark(CsvRemark remark, size_t line) {
  CsvTally& tally = report_.remarks[static_cast<size_t>(remark)];
  if (tally.count++ == 0) tally.firstLine = line;
}

// Whether the lines that a row's quotes reach over would each be a row if quotes meant nothing.
OddRows::Likeness OddRows::linesLikeRows(const CsvRow& row) const {
  const bool open = !row.whole && row.problem == CsvProblem::None;
  const size_t reach = open ? SIZE_MAX : row.problem == CsvProblem::TextAfterQuote ? row.end + 1 : row.end;
  bool all = true;
  bool later = false;
  size_t seen = 0;
  for (size_t at = row.begin; at < reach && seen < kTellingLines && (at < text_.size || !final_); seen++) {
    const std::optional<CsvLine> line = lineAt(text_, at, final_);
    if (!line) return all ? Likeness::Unknown : Likeness::None;
    const auto cells = static_cast<size_t>(
        1 + std::count(text_.data + at, text_.data + line->end, static_cast<uint8_t>(dialect_.delimiter[0])));
    const bool cutOff = row.problem == CsvProblem::OpenQuote && seen == 0 && line->end == line->next;
    const bool fits = cells >= needed_ && cells <= width_ && !cutOff;
    all = all && (fits || line->end == at);
    later = later || (fits && seen > 0 && line->next < reach);
    at = line->next;
  }
  return all && seen > 0 ? Likeness::All : later ? Likeness::Some : Likeness::None;
}

// Most TSV knows no quoting, so there a line is taken as it stands if that is what makes the rows agree.
// False if that cannot be told yet.
bool OddRows::doubtQuotes(CsvRow& row, CsvCell* cells, size_t line) {
  if (!dialect_.doubtQuotes || dialect_.quote < 0 || dialect_.backslash || dialect_.delimiter.size() > 1 || needed_ < 2)
    return true;
  const bool tabs = dialect_.delimiter[0] == '\t';
  if (row.whole ? row.lines <= static_cast<size_t>(row.endedByLine) : !tabs) return true;
  const Likeness likeness = linesLikeRows(row);
  if (likeness == Likeness::All && tabs) {
    CsvTokenizer<Scalar, true> literal(text_, row.begin, dialect_, final_, false);
    row = readRow(literal, cells, width_, needed_);
    remark(CsvRemark::StrayQuote, line);
  } else if (row.whole && (likeness == Likeness::All || (likeness == Likeness::Some && tabs))) {
    remark(CsvRemark::RowsInCell, line);
  }
  return likeness != Likeness::Unknown || row.whole;
}

// An export without a last line end runs into the mark and header of the one that was put after it.
// False if that cannot be told yet.
bool OddRows::endAtMark(CsvRow& row, CsvCell* cells) const {
  if (plan_.header.empty() || (row.problem != CsvProblem::TextAfterQuote && !(row.whole && row.count > needed_)))
    return true;
  const std::optional<CsvLine> line = row.whole ? CsvLine{row.end, row.end} : lineAt(text_, row.end, final_);
  if (!line) return false;
  const size_t mark = text_.text().substr(0, line->end).find(kByteOrderMark, row.begin + 1);
  if (mark == std::string_view::npos) return true;
  std::vector<CsvCell> others(width_);
  CsvTokenizer<Scalar, true> after({text_.data, line->next}, mark + kByteOrderMark.size(), dialect_, true);
  const CsvRow next = readRow(after, others.data(), width_, needed_);
  if (!next.whole || !isHeader(next, others.data())) return true;
  CsvTokenizer<Scalar, true> before({text_.data, mark}, row.begin, dialect_, true);
  row = readRow(before, cells, width_, needed_);
  return true;
}

bool OddRows::isBlank(const CsvRow& row, const CsvCell* cells) const {
  if (width_ == 1 || row.spill || (dialect_.keepBlankRows && row.count > 1)) return false;
  if (dialect_.emptyIsText) return row.count == 1 && cells[0].sizeAndMarks == CsvCell::kQuoted;
  return std::all_of(cells, cells + std::min(row.count, width_), [&](CsvCell cell) {
    const std::string_view text = text_.text().substr(cell.begin, cell.size());
    const bool saysMissing = dialect_.backslash && text_.text().substr(cell.begin, 2) == "\\N";
    return !cell.isQuoted() && !saysMissing && text.find_first_not_of(' ') == std::string_view::npos;
  });
}

bool OddRows::isHeader(const CsvRow& row, const CsvCell* cells) const {
  const std::vector<std::string>& header = plan_.header;
  if (header.empty() || row.spill || std::min(row.count, width_) < header.size()) return false;
  for (size_t i = 0; i < header.size(); i++) {
    if (unescapedSize(text_, dialect_, cells[i]) != header[i].size() ||
        cellText(text_, dialect_, cells[i]) != header[i])
      return false;
  }
  return true;
}

// A rejected row is known by its first line, and an error by the line of its cause.
Verdict OddRows::refuse(const CsvRow& row, CsvProblem problem, size_t line, size_t linesWithin) {
  report_.badRows.push_back({problem, plan_.rejects ? line : line + linesWithin, row.count, row.begin, row.end});
  return plan_.rejects ? Verdict::Drop : Verdict::Stop;
}

// Nothing tells where such a row ends, so it takes no more than up to the line on which its bad cell starts.
Verdict OddRows::refuseBroken(CsvRow& row, size_t line) {
  const size_t before = row.lines;
  if (plan_.rejects) {
    row.end = row.begin;
    for (row.lines = 0; row.lines <= before && row.end < text_.size; row.lines++) {
      const std::optional<CsvLine> next = lineAt(text_, row.end, final_);
      if (!next) return Verdict::Stop;
      row.end = next->next;
    }
  }
  return refuse(row, row.problem, line, before);
}

Verdict OddRows::judge(CsvRow& row, CsvCell* cells, size_t line, bool marked) {
  if (row.begin == text_.size || !doubtQuotes(row, cells, line) || !endAtMark(row, cells)) return Verdict::Stop;
  if (!row.whole) return row.problem == CsvProblem::None ? Verdict::Stop : refuseBroken(row, line);
  if (firstBad_ < row.begin) firstBad_ = badByteFrom(text_, row.begin);
  if (firstBad_ < row.end)
    return refuse(row, CsvProblem::NotUtf8, line, countLineEnds({text_.data + row.begin, firstBad_ - row.begin}));
  if (isBlank(row, cells)) {
    remark(CsvRemark::BlankRow, line);
    return Verdict::Drop;
  }
  if (row.spill || row.count > width_) return refuse(row, CsvProblem::TooManyCells, line);
  if (row.count < needed_ && !row.endedByLine) return refuse(row, CsvProblem::CutOff, line);
  if (isHeader(row, cells)) {
    remark(marked ? CsvRemark::JoinedHeader : CsvRemark::HeaderAsRow, line);
    if (marked) return Verdict::Drop;
  }
  if (row.count < needed_) remark(CsvRemark::ShortRow, line);
  std::fill(cells + row.count, cells + width_, CsvCell{});
  return Verdict::Keep;
}

}  // namespace hashframe
