#!/usr/bin/env bash
# clang-format and clang-tidy on all the C++.
set -euo pipefail
cd "$(dirname "$0")/.."

find native test/native -name '*.cc' -o -name '*.h' | xargs clang-format --dry-run --Werror

flags=(-std=c++17 -Inative -DNAPI_VERSION=8 -DNAPI_CPP_EXCEPTIONS)
for folder in $(node scripts/native-inputs.cjs napi xxhash codec-headers) "$(node -p "path.join(process.execPath, '../../include/node')")"; do
  flags+=(-isystem "$folder")
done
find native test/native -name '*.cc' | xargs -P "$(nproc)" -I {} clang-tidy --quiet {} -- "${flags[@]}" 2>&1 |
  sed '/ warnings\? generated\.$/d'
