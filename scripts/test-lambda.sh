#!/usr/bin/env bash
# Runs the bundled example under AWS's own runtime client. That compiles for minutes, and needs autoconf, libtool and CMake.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

JOBS=max npm install --silent --prefix "$scratch" aws-lambda-ric@3
LAMBDA_CLIENT=$scratch/node_modules/.bin/aws-lambda-ric "$(dirname "$0")/test-package.sh" tarball
