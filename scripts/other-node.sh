#!/usr/bin/env bash
# Fetches a Node binary from npm into a folder, and prints its path.
#   other-node.sh x64|arm64 MAJOR FOLDER
set -euo pipefail
folder=$3/node-$1-$2
mkdir -p "$folder"
cd "$folder"
tar -xzf "$(npm pack --silent "node-linux-$1@$2" | tail -n 1)" package/bin/node
echo "$folder/package/bin/node"
