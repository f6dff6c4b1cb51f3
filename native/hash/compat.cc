#include "hash/compat.h"

#include <optional>

#include "hash/farm.h"
#include "hash/murmur.h"
#include "hash/xxh.h"
#include "platform/error.h"
#include "platform/simd.h"

namespace hashframe {
namespace {

template <class Hash>
Block hashEach(const Context& context, const FormedColumn& keys, Element element, Hash hash) {
  const size_t length = keys.column.length;
  const Block result =
      keys.column.mayHaveMissing() ? context.allocate(element, length) : context.allocateToFill(element, length);
  forChunks(context.settings, length, [&](Rows chunk, size_t) {
    KeyBytes bytes;
    forBatches(chunk, [&](Rows rows) {
      auto* out = result.as<std::invoke_result_t<Hash, Span>>() + rows.begin;
      bytes.forEach(keys, rows, [=](size_t i, Span key) { out[i] = hash(key); });
    });
  });
  return result;
}

// Both Kafka and Iceberg clear the sign bit, which is not the same as taking the magnitude.
uint32_t bucketOf(uint32_t hash, uint32_t parts) { return (hash & INT32_MAX) % parts; }

// A tree with a form at each leaf.
struct FormedTree {
  FormedTree(const Tree& tree, const std::vector<KeyForm>& forms, size_t& used) : tree(&tree) {
    if (tree.shape == Shape::Flat) {
      require(used < forms.size(), "each leaf needs a form");
      leaf.emplace(tree.flat, forms[used++]);
      return;
    }
    require(tree.shape == Shape::List || tree.shape == Shape::Struct, "only lists and structs nest", Fault::Type);
    for (const Tree& child : tree.children) children.emplace_back(child, forms, used);
  }

  const Tree* tree;
  std::optional<FormedColumn> leaf;
  std::vector<FormedTree> children;
};

// Spark chains the values of a cell in order. Neither its shape nor what is missing leaves a trace.
template <class Word, class Hash>
void foldItems(const FormedTree& node, Rows items, KeyBytes& bytes, Word& state, Hash hash) {
  if (node.leaf) {
    return forBatches(items, [&](Rows rows) {
      bytes.forEach(*node.leaf, rows, [&](size_t, Span key) { state = hash(key, state); });
    });
  }
  const Tree& tree = *node.tree;
  for (size_t row = items.begin; row < items.end(); row++) {
    if (!tree.isValid(row)) continue;
    const Rows inner = tree.hasOffsets() ? tree.items(row) : Rows{row, 1};
    for (const FormedTree& child : node.children) foldItems(child, inner, bytes, state, hash);
  }
}

template <class Word, class Hash>
Block foldRows(const Context& context, const Tree& tree, const std::vector<KeyForm>& forms, const Block* sofar,
               Hash hash) {
  constexpr Word kSeed = 42;
  size_t used = 0;
  const FormedTree root(tree, forms, used);
  require(sofar == nullptr || sofar->count == tree.length, "each row needs a hash");
  const Block result = sofar != nullptr
                           ? *sofar
                           : context.allocateToFill(sizeof(Word) == 4 ? Element::Int32 : Element::Int64, tree.length);
  forChunks(context.settings, tree.length, [&](Rows chunk, size_t) {
    KeyBytes bytes;
    forBatches(chunk, [&](Rows rows) {
      Word* out = result.as<Word>() + rows.begin;
      if (sofar == nullptr) std::fill_n(out, rows.count, kSeed);
      if (!root.leaf) {
        for (size_t i = 0; i < rows.count; i++) foldItems(root, {rows.begin + i, 1}, bytes, out[i], hash);
        return;
      }
      dispatch(context.settings.simd, [&bytes, &leaf = *root.leaf, rows, hash, out](auto) {
        bytes.forEach(leaf, rows, [=](size_t i, Span key) { out[i] = hash(key, out[i]); });
      });
    });
  });
  return result;
}

}  // namespace

Block farmFingerprints(const Context& context, const FormedColumn& keys) {
  return hashEach(context, keys, Element::Int64, [](Span key) { return farmFingerprint64(key); });
}

Block farmFingerprints(const Context& context, const Columns& columns, const TextFormat& format) {
  const Block result = context.allocateToFill(Element::Int64, columns[0].length);
  forChunks(context.settings, columns[0].length, [&](Rows chunk, size_t) {
    RowJoiner joiner(context.settings, columns, format);
    forBatches(chunk, [&](Rows rows) {
      const RowBuffer& joined = joiner.write(rows);
      for (size_t i = 0; i < rows.count; i++) {
        requireUnicode(joined.row(i));
        result.as<uint64_t>()[rows.begin + i] = farmFingerprint64(joined.row(i));
      }
    });
  });
  return result;
}

Block kafkaPartitions(const Context& context, const FormedColumn& keys, uint32_t parts) {
  constexpr uint32_t kSeed = 0x9747B28C;
  return hashEach(context, keys, Element::Int32, [parts](Span key) { return bucketOf(murmur2(key, kSeed), parts); });
}

Block icebergBuckets(const Context& context, const FormedColumn& keys, uint32_t parts) {
  return hashEach(context, keys, Element::Int32, [parts](Span key) { return bucketOf(murmur3(key, 0), parts); });
}

Block sparkHash(const Context& context, const Tree& tree, const std::vector<KeyForm>& forms, const Block* sofar) {
  return foldRows<uint32_t>(context, tree, forms, sofar,
                            [](Span key, uint32_t seed) { return sparkMurmur3(key, seed); });
}

Block sparkXxhash64(const Context& context, const Tree& tree, const std::vector<KeyForm>& forms, const Block* sofar) {
  return foldRows<uint64_t>(context, tree, forms, sofar,
                            [](Span key, uint64_t seed) { return XXH64(key.data, key.size, seed); });
}

Block sparkPartitions(const Context& context, const int32_t* hashes, size_t count, uint32_t parts) {
  const Block result = context.allocateToFill(Element::Int32, count);
  for (size_t row = 0; row < count; row++)
    result.as<int32_t>()[row] = static_cast<int32_t>(floorModulo(hashes[row], parts));
  return result;
}

}  // namespace hashframe
