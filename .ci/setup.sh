#!/usr/bin/env bash
# Installs, on Debian, what .ci/run needs beyond Rust, Python and Node. It skips what is there.
set -euo pipefail
cd "$(dirname "$0")/.."

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }
install() { as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends --no-remove "$@" >/dev/null; }

# Debian's Rust has the source of `core`, for the targets that rustup lacks here.
packages=(rustc-web cargo-web rust-web-src rust-web-clippy qemu-user chromium shellcheck binutils)
# The exported headers are tried on these compilers too.
packages+=(clang g++ gcc-avr avr-libc simavr)
if ! dpkg -s "${packages[@]}" >/dev/null 2>&1; then
    as_root apt-get update -qq
    install "${packages[@]}"
fi

# Installing this emulator can remove other QEMU packages, so it is unpacked instead.
if ! command -v qemu-system-arm >/dev/null && ! target/qemu/usr/bin/qemu-system-arm --version >/dev/null 2>&1; then
    as_root apt-get update -qq
    mapfile -t libraries < <(apt-cache depends qemu-system-arm | awk '$1 == "Depends:" && $2 ~ /^lib/ { print $2 }')
    install "${libraries[@]}"
    mkdir -p target/qemu
    (cd target/qemu && apt-get download -qq qemu-system-arm && dpkg -x qemu-system-arm_*.deb . && rm qemu-system-arm_*.deb)
fi

target/venv/bin/python -m pip --version >/dev/null 2>&1 || python3 -m venv --clear target/venv
target/venv/bin/python -m pip install --quiet --disable-pip-version-check --requirement .ci/requirements.txt
npm ci --prefix bindings/js --silent
npm ci --prefix examples/wasm --silent

# The last release, for the programs in its manual.
git cat-file -e '39326b6^{commit}' 2>/dev/null || git fetch --quiet --unshallow
rm -rf target/last-release
mkdir target/last-release
git archive 39326b6 README.md docs examples bindings/js/README.md bindings/python/README.md | tar -x -C target/last-release
