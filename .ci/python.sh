#!/usr/bin/env bash
# Installs the Python package outside the checkout, and runs its tests and the last release's manual there.
# With --release it installs from the archive and from git as users do, and tries the oldest SciPy and the studies.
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

pytest() { timeout 900 "$python" -m pytest --quiet -p no:cacheprovider "$@"; }
tests=bindings/python/tests

before_landing() {
    MATURIN_PEP517_ARGS="--profile quick" install "$root/bindings/python"
    pytest "$root/$tests" --doctest-modules venv/lib/*/site-packages/prenet
    "$python" -m mypy.stubtest prenet._native --mypy-config-file "$root/.ci/mypy.ini"
    for page in docs/python.md bindings/python/README.md; do
        # shellcheck disable=SC2016
        sed -n '/^```python/,/^```/{/^```/!p}' "$root/target/last-release/$page" | "$python" >/dev/null
    done
}

before_release() {
    "$root/target/venv/bin/maturin" sdist --manifest-path "$root/bindings/python/Cargo.toml" --out . 2>log || cat log
    install prenet-*.tar.gz
    grep -q -- '-abi3-' venv/lib/*/site-packages/prenet-*.dist-info/WHEEL
    grep -q 'BSD-3-Clause' venv/lib/*/site-packages/prenet-*.dist-info/METADATA
    grep -q '^pyo3 ' venv/lib/*/site-packages/prenet-*.dist-info/licenses/licenses/THIRD-PARTY-NOTICES
    "$python" "$root/bindings/python/bench.py"
    local studies=$root/bindings/python/studies
    "$python" -B "$studies/plans.py" --quick
    "$python" -B "$studies/costs.py" --quick
    "$python" -B "$studies/errors.py" errors.svg --quick
    "$python" -B "$studies/points.py" points.svg

    # The oldest SciPy that the package declares, ahead of the newest on the path.
    local oldest=$root/target/scipy-1.15
    [ -d "$oldest" ] || "$python" -m pip install --quiet --target "$oldest" 'scipy==1.15.0'
    PYTHONPATH=$oldest pytest "$root/$tests"/test_{scipy,engine,inputs,outcomes}.py

    # Unoptimized: this is about what git holds.
    MATURIN_PEP517_ARGS="--profile dev" CARGO_PROFILE_DEV_DEBUG=false install "git+file://$root#subdirectory=bindings/python"
    pytest --doctest-modules venv/lib/*/site-packages/prenet
}

cd "$work"
if [ "${1:-}" = --release ]; then before_release; else before_landing; fi
