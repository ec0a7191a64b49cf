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
studies=$root/bindings/python/studies
"$python" -B "$studies/plans.py" --quick
"$python" -B "$studies/costs.py" --quick
"$python" -B "$studies/errors.py" errors.svg --quick
"$python" -B "$studies/points.py" points.svg

# The tests of release 1.1.0, but for those that expect a refusal of complex values, or of a gamma input to a fit.
timeout 600 "$python" -m pytest --quiet -p no:cacheprovider "$root/target/release-1.1.0/bindings/python/tests" \
    -k 'not (test_failures_are_ordinary_exceptions and real) and not test_a_plan_draws_scipys_distributions'

# The oldest SciPy that the package declares, ahead of the newest on the path.
oldest=$root/target/scipy-1.15
[ -d "$oldest" ] || "$python" -m pip install --quiet --target "$oldest" 'scipy==1.15.0'
PYTHONPATH=$oldest "$python" -m pytest --quiet -p no:cacheprovider "$root"/bindings/python/tests/test_{scipy,engine,inputs}.py

# Unoptimized: this is about what git holds.
export MATURIN_PEP517_ARGS="--profile dev" CARGO_PROFILE_DEV_DEBUG=false
install "git+file://$root#subdirectory=bindings/python"
"$python" -m pytest --quiet -p no:cacheprovider --doctest-modules venv/lib/*/site-packages/prenet
