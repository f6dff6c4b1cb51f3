#!/usr/bin/env bash
# Runs the hash vectors, ours and other systems', and the kernels' property tests on the arm64 prebuild, under qemu-user.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

node=$(scripts/other-node.sh arm64 22 "$scratch")
# jest's resolver is native too.
resolver=@unrs/resolver-binding-linux-arm64-gnu@$(node -p "require('unrs-resolver/package.json').version")
npm install --silent --force --prefix "$scratch" "$resolver"

NODE_PATH=$scratch/node_modules HASHFRAME_ADDON=$(echo "$PWD"/prebuilds/linux-arm64/*.node) TEST_EFFORT=${TEST_EFFORT:-0.05} \
  qemu-aarch64 -L /usr/aarch64-linux-gnu "$node" node_modules/jest/bin/jest.js --runInBand test/vectors test/ops
