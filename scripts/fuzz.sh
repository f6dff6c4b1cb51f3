#!/usr/bin/env bash
# Runs the libFuzzer targets side by side, then the check of the table's seed. Needs clang and its runtime.
#   fuzz.sh [SECONDS [NAME...]]    a NAME stands for test/native/fuzz_NAME.cc; all of them by default
set -euo pipefail
cd "$(dirname "$0")/.."
out=build-cmake/fuzz
targets=("${@:2}")
((${#targets[@]})) || mapfile -t targets < <(basename -s .cc test/native/fuzz_*.cc | cut -c 6-)

CC=clang CXX=clang++ cmake -S . -B $out -DHASHFRAME_FUZZ=ON -DHASHFRAME_SANITIZE=address,undefined,fuzzer-no-link >/dev/null
cmake --build $out --parallel "$(nproc)" --target seeding "${targets[@]/#/fuzz_}" >/dev/null

declare -A running
for target in "${targets[@]}"; do
  mkdir -p $out/corpus/$target
  $out/fuzz_$target -max_total_time="${1:-600}" -max_len=2048 -artifact_prefix=$out/$target- $out/corpus/$target \
    >$out/$target.log 2>&1 &
  running[$target]=$!
done
status=0
for target in "${!running[@]}"; do
  if wait "${running[$target]}"; then lines=1; else lines=50 status=1; fi
  echo "$target: $(tail -n $lines $out/$target.log)"
done

$out/seeding choose | $out/seeding spread
exit $status
