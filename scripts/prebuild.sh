#!/usr/bin/env bash
# Fills prebuilds/ for linux-x64 and linux-arm64, or for the architectures given. Run it on Debian 12 or the like.
set -euo pipefail
cd "$(dirname "$0")/.."
export JOBS=max

declare -A TRIPLES=([x64]=x86_64-linux-gnu [arm64]=aarch64-linux-gnu)
NEWEST_GLIBC=2.34 # AWS Lambda's

for arch in ${@:-arm64 x64}; do
  triple=${TRIPLES[$arch]}
  # By its usual name, the host's compiler finds what it has already put in a ccache.
  [[ $(g++ -dumpmachine) == "$triple" ]] && prefix='' || prefix=$triple-
  CC=${prefix}gcc CXX=${prefix}g++ AR=$triple-ar \
    npx prebuildify --napi --tag-libc --arch "$arch" --strip --strip-bin "$triple-strip" --quiet

  needed=$(readelf --version-info --wide prebuilds/linux-"$arch"/*.node | grep -oP 'Name: \K\S+' | sort -uV)
  newest=$({ grep -oP '^GLIBC_\K.*' <<<"$needed" && echo $NEWEST_GLIBC; } | sort -V | tail -n 1)
  if [[ $newest != "$NEWEST_GLIBC" || $needed =~ GLIBCXX|CXXABI ]]; then
    echo "linux-$arch needs more than glibc $NEWEST_GLIBC:" $needed >&2
    exit 1
  fi
  echo "linux-$arch needs at most glibc $NEWEST_GLIBC, and no libstdc++"
done
