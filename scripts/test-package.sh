#!/usr/bin/env bash
# Installs the package outside the checkout, and uses it as a user would. The tarball needs the prebuilds, and its
# Lambda what s3-server.sh needs.
#   test-package.sh tarball|git
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
MOST_BYTES=15000000

cp -r test/consumer "$scratch/app"
nodes=(node)
case ${1:-} in
tarball)
  tarball=$scratch/$(npm pack --silent --pack-destination "$scratch" | tail -n 1)
  cd "$scratch/app"
  npm install --silent --ignore-scripts "$tarball"
  bytes=$(du --summarize --bytes node_modules | cut -f 1)
  echo "installed with its dependencies: $bytes bytes"
  ((bytes <= MOST_BYTES))
  for major in 22 24; do nodes+=("$("$root/scripts/other-node.sh" x64 $major "$scratch")"); done
  ;;
git)
  cd "$scratch/app"
  npm install --foreground-scripts "git+file://$root" >"$scratch/log" 2>&1 || { cat "$scratch/log" && exit 1; }
  (($(grep -c 'hashframe: compiling' "$scratch/log") == 1))
  ;;
*) echo 'usage: test-package.sh tarball|git' >&2 && exit 2 ;;
esac

data=$root/node_modules/vega-datasets/data
for node in "${nodes[@]}"; do
  "$node" by-require.cjs "$data"
  "$node" by-import.mjs "$data"
  lines=$("$node" node_modules/.bin/hashframe join "$data/zipcodes.csv" "$data/airports.csv" --on city,state --quiet | wc -l)
  ((lines == 20201))
  "$node" node_modules/.bin/hashframe dedupe "$data/airports.csv" --compression zstd --quiet -o airports.parquet
  lines=$("$node" node_modules/.bin/hashframe dedupe airports.parquet --quiet | wc -l)
  ((lines == 3377))
  echo "$1 works on Node $("$node" --version) by require, by import and as a command"
done
"$root/node_modules/.bin/tsc" --noEmit --strict --module node20 types.mts
echo 'its types resolve'

if [[ $1 == tarball ]]; then
  cp -r "$root/examples/lambda" .
  NODE_PATH=$root/node_modules node lambda/bundle.cjs "$scratch/function"
  "$root/scripts/s3-server.sh" node "$root/test/consumer/lambda.cjs" "$scratch/function" ${LAMBDA_CLIENT:+"$LAMBDA_CLIENT"}
fi
