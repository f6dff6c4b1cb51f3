# Builds and checks binaries for the platforms that `npm run prebuilds` does not cover.
name: prebuilds
on: workflow_dispatch

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: darwin-arm64, os: macos-latest }
          - { name: win32-x64, os: windows-latest }
          - { name: linux-x64-musl, os: ubuntu-latest, container: 'node:22-alpine', flags: --tag-libc --libc musl }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    steps:
      - if: matrix.container
        run: apk add g++ git make python3
      - uses: actions/checkout@v4
      - if: ${{ !matrix.container }}
        uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm ci --ignore-scripts
      - run: npx prebuildify --napi --strip ${{ matrix.flags }}
      - run: npm run build:ts
      - run: npx jest test/vectors test/ops
      - uses: actions/upload-artifact@v4
        with: { name: '${{ matrix.name }}', path: prebuilds/*/*.node }
