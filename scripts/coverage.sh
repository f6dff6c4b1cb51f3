#!/usr/bin/env bash
# Runs the tests, or those named, and reports which lines of lib/ and native/ they reach, in child processes too.
#   coverage.sh [TEST...]
set -euo pipefail
cd "$(dirname "$0")/.."
out=build-cmake/coverage

npx cmake-js compile --out $out --parallel "$(nproc)" --log-level warn --CDHASHFRAME_COVERAGE=ON >/dev/null
find $out -name '*.gcda' -delete
# c8 misreads a bundle's source map, so the tests get tsc's own files, and those of the bundles are left out.
node scripts/bundle.cjs
trap 'node scripts/bundle.cjs' EXIT
cp -r build-ts/. dist

status=0
HASHFRAME_ADDON=$PWD/$out/Release/hashframe.node TEST_EFFORT=${TEST_EFFORT:-0.2} \
  npx c8 --include 'lib/**' --exclude-after-remap --reporter text --reporter html \
  node --experimental-vm-modules --disable-warning=ExperimentalWarning node_modules/jest/bin/jest.js \
  --testPathIgnorePatterns=runtime/package -- "$@" || status=$?
find $out -name '*.gcno' -exec gcov --json-format --stdout {} + 2>/dev/null | node scripts/native-coverage.cjs
exit $status
