#!/usr/bin/env bash
# Builds the addon with CMake under a sanitizer, and runs the tests of the native code on it.
#   sanitize.sh address|thread
set -euo pipefail
cd "$(dirname "$0")/.."

runtime() { g++ -print-file-name="$1"; }
case ${1:-} in
address)
  sanitizers=address,undefined
  preload="$(runtime libasan.so) $(runtime libstdc++.so)"
  tests=(test/ops test/column test/vectors test/indexes test/formats test/table/nested test/runtime/safety)
  ;;
thread)
  sanitizers=thread
  preload=$(runtime libtsan.so)
  tests=(test/ops)
  ;;
*) echo 'usage: sanitize.sh address|thread' >&2 && exit 2 ;;
esac

out=build-cmake/$1
npx cmake-js compile --out "$out" --parallel "$(nproc)" --log-level warn --CDHASHFRAME_SANITIZE=$sanitizers

# Node frees little at exit, so leaks are left to the memory tests. Node is not instrumented either, so its own
# threads would look like races. TSan's memory map needs addresses that are not randomised.
export ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1
export TSAN_OPTIONS=halt_on_error=1:ignore_noninstrumented_modules=1
export HASHFRAME_ADDON=$PWD/$out/Release/hashframe.node TEST_EFFORT=${TEST_EFFORT:-0.2}
setarch -R env LD_PRELOAD="$preload" node --experimental-vm-modules --disable-warning=ExperimentalWarning \
  node_modules/jest/bin/jest.js "${tests[@]}"
