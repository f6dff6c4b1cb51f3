#include "join/join.h"

#include <numeric>
#include <optional>

#include "join/match.h"
#include "platform/error.h"

namespace hashframe {
namespace {

// The right rows of each id, in order: count, sum, then fill forwards. Id -1 has none.
class Partners {
 public:
  Partners(const Settings& settings, const SharedIds& ids) : starts_(settings, ids.count + 3) {
    uint32_t* ofId = starts_.data() + 2;
    const auto each = [&](uint32_t* counters, auto work) {
      pipelined(
          ids.right.size(), [&](size_t row) { return counters + ids.right[row]; },
          [&](size_t row) {
            if (ids.right[row] >= 0) work(counters[ids.right[row]], row);
          });
    };
    each(ofId + 1, [](uint32_t& count, size_t) { count++; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    rows_ = Buffer<int32_t>(settings, starts_[ids.count + 2]);
    // Filling moves each start to its end, which is where the next id starts.
    each(ofId, [rows = rows_.data()](uint32_t& next, size_t row) { rows[next++] = static_cast<int32_t>(row); });
  }

  const uint32_t* bounds(int32_t id) const { return starts_.data() + 1 + id; }
  const int32_t* rows() const { return rows_.data(); }

 private:
  Buffer<uint32_t> starts_;
  Buffer<int32_t> rows_;
};

class Expansion {
 public:
  Expansion(const Settings& settings, const SharedIds& ids, const int32_t* left, bool keepUnmatched)
      : left_(left), keep_(keepUnmatched) {
    if (!ids.areRightRows) partners_.emplace(settings, ids);
  }

  uint64_t count(Rows rows) const {
    const int32_t* ids = left_ + rows.begin;
    if (!partners_)
      return keep_ ? rows.count
                   : static_cast<uint64_t>(std::count_if(ids, ids + rows.count, [](int32_t id) { return id >= 0; }));
    uint64_t total = 0;
    const auto bounds = [&](size_t i) { return partners_->bounds(ids[i]); };
    pipelined(rows.count, bounds,
              [&](size_t i) { total += std::max(bounds(i)[1] - bounds(i)[0], static_cast<uint32_t>(keep_)); });
    return total;
  }

  void fill(Rows chunk, int32_t* left, int32_t* right) const {
    forBatches(chunk, [&](Rows rows) {
      const size_t count = partners_ ? fillMany(rows, left, right) : fillSingle(rows, left, right);
      left += count;
      right += count;
    });
  }

 private:
  size_t fillSingle(Rows rows, int32_t* left, int32_t* right) const {
    const int32_t* ids = left_;
    const int32_t least = keep_ ? -1 : 0;
    size_t end = rows.end();
    while (end > rows.begin && ids[end - 1] < least) end--;
    // Every row is written, and overwritten unless it matched. The last one did, so no write passes the end.
    size_t count = 0;
    for (size_t row = rows.begin; row < end; row++) {
      const int32_t id = ids[row];
      left[count] = static_cast<int32_t>(row);
      right[count] = id;
      count += static_cast<size_t>(id >= least);
    }
    return count;
  }

  size_t fillMany(Rows rows, int32_t* left, int32_t* right) const {
    uint32_t begins[kBatch];
    uint32_t ends[kBatch];
    const auto bounds = [&](size_t i) { return partners_->bounds(left_[rows.begin + i]); };
    pipelined(rows.count, bounds, [&](size_t i) {
      begins[i] = bounds(i)[0];
      ends[i] = bounds(i)[1];
    });
    const int32_t* partners = partners_->rows();
    size_t count = 0;
    pipelined(
        rows.count, [&](size_t i) { return partners + begins[i]; },
        [&](size_t i) {
          const auto emit = [&](int32_t partner) {
            left[count] = static_cast<int32_t>(rows.begin + i);
            right[count++] = partner;
          };
          if (keep_ && begins[i] == ends[i]) emit(-1);
          for (uint32_t at = begins[i], end = ends[i]; at < end; at++) emit(partners[at]);
        });
    return count;
  }

  const int32_t* left_;
  bool keep_;
  std::optional<Partners> partners_;
};

// Lists the right rows that no left row matches, and returns how many.
size_t listUnmatched(const Settings& settings, const SharedIds& ids, const int32_t* left, size_t leftRows,
                     Buffer<int32_t>& rows) {
  const Buffer<uint8_t> met(settings, ids.count + 1);
  for (size_t row = 0; row < leftRows; row++) met.data()[left[row] + 1] = 1;
  met[0] = 0;
  rows = Buffer<int32_t>(settings, ids.right.size() + 1);
  size_t count = 0;
  for (size_t row = 0; row < ids.right.size(); row++) {
    rows[count] = static_cast<int32_t>(row);
    count += static_cast<size_t>(met.data()[ids.right[row] + 1] == 0);
  }
  return count;
}

}  // namespace

Joined join(const Context& context, const Columns& left, const Columns& right, const JoinOptions& options) {
  const Settings& settings = context.settings;
  const size_t leftRows = left[0].length;
  // In a left join on unique keys the ids are the result, so they are made where the result belongs.
  const Block shared = options.how == How::Left ? context.allocate(Element::Int32, leftRows) : Block{};
  const Buffer<int32_t> scratch(settings, shared.exists() ? 0 : leftRows);
  int32_t* leftIds = shared.exists() ? shared.as<int32_t>() : scratch.data();
  const SharedIds ids(settings, left, right, options.missingMatches, leftIds);

  const Expansion expansion(settings, ids, leftIds, options.how != How::Inner);
  const std::vector<uint64_t> starts =
      chunkStarts(settings, leftRows, [&](Rows rows) { return expansion.count(rows); });
  Buffer<int32_t> unmatched;
  const size_t tail = options.how == How::Outer ? listUnmatched(settings, ids, leftIds, leftRows, unmatched) : 0;
  Joined result{starts.back() + tail, {}, {}, ids.strategy};
  if (result.rows > std::min<uint64_t>(options.maxRows, kMaxRows)) return result;

  const bool identity = ids.areRightRows && tail == 0 && result.rows == leftRows;
  result.right = identity && shared.exists() ? shared : context.allocate(Element::Int32, result.rows);
  auto* rightOut = result.right.as<int32_t>();
  if (identity) {
    if (shared.exists()) return result;
    forChunks(settings, leftRows,
              [&](Rows rows, size_t) { std::copy_n(leftIds + rows.begin, rows.count, rightOut + rows.begin); });
    return result;
  }
  result.left = context.allocate(Element::Int32, result.rows);
  auto* leftOut = result.left.as<int32_t>();
  forChunks(settings, leftRows,
            [&](Rows rows, size_t chunk) { expansion.fill(rows, leftOut + starts[chunk], rightOut + starts[chunk]); });
  std::fill_n(leftOut + starts.back(), tail, -1);
  std::copy_n(unmatched.data(), tail, rightOut + starts.back());
  return result;
}

Joined crossJoin(const Context& context, size_t leftRows, size_t rightRows) {
  const uint64_t rows = uint64_t{leftRows} * rightRows;
  require(rows <= kMaxRows, "a cross join would pass 2^31 - 1 rows", Fault::Limit);
  const Joined result{rows, context.allocate(Element::Int32, rows), context.allocate(Element::Int32, rows)};
  forChunks(context.settings, rows, [&](Rows chunk, size_t) {
    for (size_t at = chunk.begin; at < chunk.end();) {
      const size_t run = std::min(rightRows - at % rightRows, chunk.end() - at);
      std::fill_n(result.left.as<int32_t>() + at, run, static_cast<int32_t>(at / rightRows));
      std::iota(result.right.as<int32_t>() + at, result.right.as<int32_t>() + at + run,
                static_cast<int32_t>(at % rightRows));
      at += run;
    }
  });
  return result;
}

Block rowOrigins(const Context& context, Positions left, Positions right) {
  const Block result = context.allocate(Element::Int8, left.count);
  forChunks(context.settings, left.count, [=, out = result.as<int8_t>()](Rows rows, size_t) {
    for (size_t i = rows.begin; i < rows.end(); i++) {
      out[i] = static_cast<int8_t>(i >= right.count || right.data[i] < 0 ? 0 : left.data[i] < 0 ? 1 : 2);
    }
  });
  return result;
}

}  // namespace hashframe
