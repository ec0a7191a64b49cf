#!/usr/bin/env bash
# What .ci/run and .ci/release share. Most of their steps use one core, so they run in two lanes.
export CARGO_INCREMENTAL=0
logs=target/logs
rm -rf "$logs"
mkdir -p "$logs/taken"
# Background jobs ignore Ctrl-C.
trap 'kill 0' INT

# Runs a step, and shows all its output at once when it ends.
step() {
    local name=${1##*/} start=$SECONDS status=0
    (
        set -e
        "$1"
    ) >"$logs/$name" 2>&1 &
    wait $! || status=$?
    printf '\n== %s: %d s, at %d s\n%s\n' "$name" $((SECONDS - start)) "$SECONDS" "$(cat "$logs/$name")"
    if [ "$status" != 0 ]; then echo "$name" >>"$logs/failed"; fi
}

# Runs each of the steps that the other lane has not taken.
lane() {
    for name in "$@"; do
        if mkdir "$logs/taken/${name##*/}" 2>/dev/null; then step "$name"; fi
    done
}

# Runs the first step while the tools are installed, and then the rest in two lanes. Give the long ones first, so that
# the lanes end together.
run_steps() {
    {
        step "$1"
        until [ -e "$logs/installed" ]; do sleep 1; done
        lane "${@:2}"
    } &
    step .ci/setup.sh
    touch "$logs/installed"
    lane "${@:2}"
    wait
    if [ -e "$logs/failed" ]; then
        printf '\nfailed: %s\n' "$(xargs <"$logs/failed")"
        exit 1
    fi
    printf '\npassed in %d s\n' "$SECONDS"
}
