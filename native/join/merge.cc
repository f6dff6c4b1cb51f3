#include "join/merge.h"

#include <atomic>

namespace hashframe {
namespace {

constexpr size_t kSamples = 8;

// A side's packed keys, as words or as spans.
template <class Key>
class Side {
 public:
  Side(const Settings& settings, const KeyLayout& layout, const Columns& columns)
      : reader_(settings, layout, columns) {}

  const Key* read(Rows rows) {
    if constexpr (std::is_same_v<Key, Span>) {
      batch_ = reader_.readSpans(rows);
      return batch_.spans;
    } else {
      batch_ = reader_.readWords(rows);
      return batch_.words;
    }
  }

  bool isAbsent(size_t i) const { return batch_.absent != nullptr && batch_.absent[i] != 0; }

 private:
  KeyReader reader_;
  KeyBatch batch_{};
};

template <class Key>
bool seemsSorted(const Settings& settings, const KeyLayout& layout, const Columns& columns) {
  Side<Key> side(settings, layout, columns);
  const size_t length = columns[0].length;
  for (size_t sample = 0; sample < kSamples; sample++) {
    const size_t begin = length * sample / kSamples;
    const Rows rows{begin, std::min(kBatch, length - begin)};
    const Key* keys = side.read(rows);
    const Key* previous = nullptr;
    for (size_t i = 0; i < rows.count; i++) {
      if (side.isAbsent(i)) continue;
      if (previous != nullptr && keys[i] < *previous) return false;
      previous = keys + i;
    }
  }
  return true;
}

// The first place at or after `from` whose key is not below `key`. The steps double, so a short move is cheap.
template <class Key>
size_t gallop(const Key* sorted, size_t count, size_t from, Key key) {
  size_t step = 1;
  while (from + step <= count && sorted[from + step - 1] < key) {
    from += step;
    step *= 2;
  }
  return static_cast<size_t>(std::lower_bound(sorted + from, sorted + std::min(from + step - 1, count), key) - sorted);
}

template <class Key>
void probeChunk(const Buffer<Key>& sorted, Side<Key>& side, Rows chunk, const LeaderSink& sink) {
  const Key* build = sorted.data();
  const size_t count = sorted.size();
  size_t at = 0;
  forBatches(chunk, [&](Rows rows) {
    const Key* keys = side.read(rows);
    int32_t leaders[kBatch];
    for (size_t i = 0; i < rows.count; i++) {
      leaders[i] = -1;
      if (side.isAbsent(i)) continue;
      if (at == count || !(build[at] == keys[i])) {
        // Only a sample of this side was checked, so a key may still step back.
        at = gallop(build, count, at > 0 && !(build[at - 1] < keys[i]) ? 0 : at, keys[i]);
        if (at == count || !(build[at] == keys[i])) continue;
      }
      leaders[i] = static_cast<int32_t>(at);
    }
    sink(rows, leaders);
  });
}

template <class Key>
std::optional<bool> merge(const Settings& settings, const KeyLayout& layout, const AlignedKeys& keys,
                          int32_t* buildLeaders, const LeaderSink& sink) {
  if (!seemsSorted<Key>(settings, layout, keys.build) || !seemsSorted<Key>(settings, layout, keys.probe)) return {};
  const Buffer<Key> sorted(settings, keys.build[0].length);
  std::atomic<bool> usable{true};
  forChunks(settings, sorted.size(), [&](Rows chunk, size_t) {
    Side<Key> side(settings, layout, keys.build);
    forBatches(chunk, [&](Rows rows) {
      std::copy_n(side.read(rows), rows.count, &sorted[rows.begin]);
      for (size_t i = 0; i < rows.count; i++) {
        if (side.isAbsent(i)) usable = false;
      }
    });
  });
  if (!usable) return {};
  bool unique = true;
  for (size_t row = 0, leader = 0; row < sorted.size(); row++) {
    if (sorted[leader] < sorted[row]) {
      leader = row;
    } else if (!(sorted[leader] == sorted[row])) {
      return {};
    }
    unique = unique && leader == row;
    if (buildLeaders != nullptr) buildLeaders[row] = static_cast<int32_t>(leader);
  }
  forChunks(settings, keys.probe[0].length, [&](Rows chunk, size_t) {
    Side<Key> side(settings, layout, keys.probe);
    probeChunk(sorted, side, chunk, sink);
  });
  return unique;
}

}  // namespace

std::optional<bool> mergeSorted(const Settings& settings, const KeyLayout& layout, const AlignedKeys& keys,
                                int32_t* buildLeaders, const LeaderSink& sink) {
  if (layout.isOneWord()) return merge<uint64_t>(settings, layout, keys, buildLeaders, sink);
  // A lone span points into its column, so it can be kept. Joined keys last for one batch, and do not sort as rows do.
  if (layout.isOneSpan()) return merge<Span>(settings, layout, keys, buildLeaders, sink);
  return {};
}

}  // namespace hashframe
