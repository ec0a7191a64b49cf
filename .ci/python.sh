#!/usr/bin/env bash
# Installs the Python package outside the checkout, from its archive and from git, and tests it there.
# PRENET names the command to compare with.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=$root/target/python PIP_DISABLE_PIP_VERSION_CHECK=1

# A new environment, which finds SciPy and the test tools in the one that .ci/setup.sh made.
install() {
    "$root/target/venv/bin/python" -m venv --clear --without-pip "$work/venv"
    local packages='import sysconfig; print(sysconfig.get_path("purelib"))'
    "$root/target/venv/bin/python" -c "$packages" >"$("$python" -c "$packages")/shared.pth"
    "$python" -m pip install --quiet --no-cache-dir "$@"
}
python=$work/venv/bin/python

target/venv/bin/maturin sdist --manifest-path bindings/python/Cargo.toml --out "$work" 2>"$work/log" || cat "$work/log"
cd "$work"
install prenet-*.tar.gz
grep -q -- '-abi3-' venv/lib/*/site-packages/prenet-*.dist-info/WHEEL
timeout 600 "$python" -m pytest --quiet -p no:cacheprovider "$root/bindings/python/tests" --doctest-modules venv/lib/*/site-packages/prenet
"$python" -m mypy.stubtest prenet._native --mypy-config-file "$root/.ci/mypy.ini"
"$python" "$root/bindings/python/bench.py"

# Unoptimized: this is about what git holds.
export MATURIN_PEP517_ARGS="--profile dev" CARGO_PROFILE_DEV_DEBUG=false
install "git+file://$root#subdirectory=bindings/python"
"$python" -m pytest --quiet -p no:cacheprovider --doctest-modules venv/lib/*/site-packages/prenet
