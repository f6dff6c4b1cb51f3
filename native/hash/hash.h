// The public hashes. Users store them, so none of their results may ever change.
#pragma once

#include <array>
#include <optional>

#include "hash/rows.h"

namespace hashframe {

// The numbers are part of the boundary: see typings/addon.d.ts.
enum class Digest : uint8_t { Sha256, Sha1, Md5, Xxh128 };

// Here and below, `names` are those of RowEncoder.
Block hashXxh3(const Context& context, const Columns& columns, uint64_t seed, const std::vector<Span>& names);

// pandas' hash_pandas_object of the columns. Without `combine`, hash_array of the only one.
// The last `levels` columns are an index.
Block hashPandas(const Context& context, const Columns& columns, Span key, bool combine, size_t levels);

// A string column of hex digests: of the joined text if a format is given, else of the row encoding.
NewColumn digestRows(const Context& context, const Columns& columns, Digest digest,
                     const std::optional<TextFormat>& format, const std::vector<Span>& names);

// A binary column of the 16 bytes that Digest::Xxh128 spells in hex.
NewColumn digestCells(const Context& context, const Columns& columns, const std::vector<Span>& names);

// A string column of each word's 16 hex digits.
NewColumn wordsToHex(const Context& context, const Column& words);

std::string fingerprint(const Settings& settings, const Columns& columns, bool ordered);

}  // namespace hashframe
