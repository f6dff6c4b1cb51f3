// The hashes of other systems. As with our own, none of their results may ever change.
#pragma once

#include "column/tree.h"
#include "hash/key_forms.h"
#include "hash/rows.h"

namespace hashframe {

// In these four, a missing row gets 0.
Block farmFingerprints(const Context& context, const FormedColumn& keys);
Block farmFingerprints(const Context& context, const Columns& columns, const TextFormat& format);
Block kafkaPartitions(const Context& context, const FormedColumn& keys, uint32_t parts);
Block icebergBuckets(const Context& context, const FormedColumn& keys, uint32_t parts);

// One column's step of a Spark hash. `sofar` has the hashes of the columns before it, and is overwritten; for the
// first column there is none. `forms` are those of the leaves, depth first.
Block sparkHash(const Context& context, const Tree& tree, const std::vector<KeyForm>& forms, const Block* sofar);
Block sparkXxhash64(const Context& context, const Tree& tree, const std::vector<KeyForm>& forms, const Block* sofar);

// Spark's pmod, which is never negative.
Block sparkPartitions(const Context& context, const int32_t* hashes, size_t count, uint32_t parts);

}  // namespace hashframe
