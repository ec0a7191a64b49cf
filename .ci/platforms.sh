#!/usr/bin/env bash
# Type-checks the crate and its tests for Windows and macOS, and runs the tests for Windows under wine.
# It uses Debian's compiler, which builds `std` from its source.
set -euo pipefail
cd "$(dirname "$0")/.."
as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }
packages=(wine wine64 gcc-mingw-w64-x86-64-win32)
dpkg -s "${packages[@]}" >/dev/null 2>&1 ||
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends --no-remove "${packages[@]}" >/dev/null

export CARGO_TARGET_DIR=$PWD/target/platforms RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1
for target in x86_64-pc-windows-msvc aarch64-apple-darwin; do
    RUSTFLAGS='-D warnings' /usr/bin/cargo check --quiet --locked -Zbuild-std --target "$target" --all-features --all-targets
    echo "ok   it type-checks for $target"
done

# The source package has no start-up objects, which 64-bit Windows does not need. This wine lacks the one function
# from which `std` takes its randomness.
extras=$CARGO_TARGET_DIR/extras
mkdir -p "$extras"
for name in rsbegin rsend; do x86_64-w64-mingw32-gcc -x c -c /dev/null -o "$extras/$name.o"; done
x86_64-w64-mingw32-gcc -shared -x c - -o "$extras/bcryptprimitives.dll" -ladvapi32 <<'C'
unsigned char SystemFunction036(void *, unsigned long);
__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long len) { return SystemFunction036(bytes, len); }
C
export WINEPREFIX=$CARGO_TARGET_DIR/wine WINEPATH=$extras WINEDEBUG=-all CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine
RUSTFLAGS="-L $extras" /usr/bin/cargo test --quiet --locked --no-fail-fast -Zbuild-std --target x86_64-pc-windows-gnu --all-features --lib --tests
echo "ok   the tests pass under wine"
