#!/usr/bin/env python3
"""Builds, runs and measures prenet on other processors. Fails on a wrong digest or a budget missed.

Usage: cross.py [digests] [firmware] [budgets] [module] [jobs] [filters] [lint] [more_platforms]
The default is all but the last, which a release runs: each further target costs a build of `core`.
"""

import functools
import gzip
import math
import operator
import re
import struct
import sys
import time
from pathlib import Path
from typing import NamedTuple

from toolchain import ROOT, cargo, host, qemu_system_arm, run

M4F, M0, WASM = "thumbv7em-none-eabihf", "thumbv6m-none-eabi", "wasm32-unknown-unknown"
BOARDS = {M4F: "mps2-an386", M0: "microbit"}
PROBES = ".ci/probes"
RUN_WASM = """
const { instance } = await WebAssembly.instantiate(fs.readFileSync(process.argv[1]));
console.log(BigInt.asUintN(64, instance.exports.run()).toString(16));
"""
# The probes time a loop of so many, which turns their ticks into instructions.
LOOP_INSTRUCTIONS = 200_000
failures: list[str] = []


def check(holds: bool, line: str) -> None:
    print(f"{'ok  ' if holds else 'FAIL'} {line}", flush=True)
    if not holds:
        failures.append(line)


def on_board(target: str, program: Path) -> str:
    flags = ["-nographic", "-semihosting", "-icount", "shift=0,sleep=off", "-kernel"]
    return run(qemu_system_arm(), "-M", BOARDS[target], *flags, program, timeout=120)


def probe(name: str, target: str, feature: str = "", simd128: bool = False) -> Path:
    profile, ending = ("wasm", ".wasm") if target == WASM else ("release", "")
    flags = ["--profile", profile, "--bin", name, "--features", feature]
    return cargo("build", PROBES, target, *flags, simd128=simd128) / profile / (name + ending)


def in_node(module: Path) -> str:
    return run("node", "--input-type=module", "--eval", f"import fs from 'fs';{RUN_WASM}", module)


def compare_digest(platform: str, output: str) -> None:
    releases = re.findall(r"const \w+: u64 = (\w+);", (ROOT / "tests/core/stability.rs").read_text())
    pinned = functools.reduce(operator.xor, (int(digest, 0) for digest in releases))
    check(int(output, 16) == pinned, f"digest {output.strip()} on {platform}")


def digest_on_board(target: str) -> None:
    earlier, later = (int(on_board(target, probe("digest", target, half)), 16) for half in ("earlier", "later"))
    compare_digest(target, f"{earlier ^ later:x}")


def digests() -> None:
    """Each kind of vector, and a processor with none and with floats in software."""
    native = probe("digest", host())
    compare_digest("this processor", run(native))
    if host().startswith("x86_64"):
        for level, cpu in [("SSE2", "qemu64"), ("SSE4.2", "Nehalem"), ("AVX2", "max")]:
            compare_digest(f"x86-64 with {level}", run("qemu-x86_64", "-cpu", cpu, native))
    compare_digest("AArch64 with NEON", run("qemu-aarch64", probe("digest", "aarch64-unknown-none")))
    compare_digest("wasm32 with simd128", in_node(probe("digest", WASM, simd128=True)))
    digest_on_board(M0)


def more_platforms() -> None:
    compare_digest("RISC-V 32", run("qemu-riscv32", probe("digest", "riscv32imac-unknown-none-elf")))
    compare_digest("wasm32", in_node(probe("digest", WASM)))
    digest_on_board(M4F)
    least_module(4096, simd128=False)


def firmware() -> None:
    for target in BOARDS:
        for feature in ("", "custom-table"):
            folder = cargo("build", "examples/firmware", target, "--release", "--features", feature)
            output = on_board(target, folder / "release/density")
            check("mean density" in output, f"firmware on {target} {feature}: {output.splitlines()}")
        for name, word in [("prenet-firmware", "uncertainty"), ("asian", "price"), ("filter", "likelihood")]:
            output, flash = on_board(target, folder / "release" / name), flash_of(folder / "release" / name)
            check(word in output, f"{name} on {target}, in {flash} bytes of flash: {output.splitlines()}")


def flash_of(program: Path) -> int:
    return sum(map(int, run("size", program).splitlines()[1].split()[:2]))


def soft_floats(symbols: set[str]) -> list[str]:
    return [name for name in symbols if re.search(r"__aeabi_([fd]|\w+2[fd])|[sd]f\d?$|builtins::float::", name)]


def footprint(target: str, feature: str, name: str = "footprint") -> tuple[int, set[str]]:
    """The flash bytes and the symbols of a program."""
    program = probe(name, target, feature)
    return flash_of(program), {line.split(maxsplit=2)[-1] for line in run("nm", "-C", program).splitlines()}


def budgets() -> None:
    for target in BOARDS:
        (empty, base), (ours, symbols), (peer, _) = (footprint(target, f) for f in ("", "ours", "peer"))
        check(0 < ours - empty <= 2560, f"{target}: flash {ours - empty} (sobol_burley {peer - empty})")
        added = symbols - base
        unwanted = [name for name in added if re.search("panic|fmt|_fail|unwind", name)]
        check(any("fill_ours" in name for name in added) and not unwanted, f"{target}: panic code {unwanted}")
        check(not soft_floats(added), f"{target}: soft-float calls {soft_floats(added)}")
        for feature, most in (
            [("normals", 4096), ("plan", 13_312), ("stream", 4096), ("ensemble", 12_288)] if target == M4F else []
        ):
            flash, symbols = footprint(target, feature)
            soft = soft_floats(symbols - base)
            check(0 < flash - empty <= most and not soft, f"{target}: {feature} flash {flash - empty}, soft {soft}")

        numbers = numbers_from(target, probe("cost", target))
        ticks, stack, peer_ticks, peer_stack, normal_ticks, _, loop_ticks, state = numbers
        cost, peer_cost, normal = (
            count * LOOP_INSTRUCTIONS / loop_ticks / 2048 for count in (ticks, peer_ticks, normal_ticks)
        )
        check(cost < normal <= (50 if target == M4F else 2000), f"{target}: {normal:.1f} instructions an f32 normal")
        check(state <= 4 * 8 + 32, f"{target}: state {state} bytes")
        check(0 < stack <= 256, f"{target}: stack {stack} bytes (sobol_burley {peer_stack})")
        limit = min(12, peer_cost / 5) if target == M4F else 30
        check(1 < cost <= limit, f"{target}: {cost:.1f} instructions a coordinate (sobol_burley {peer_cost:.1f})")
    least_module(8192, simd128=True)


def least_module(limit: int, *, simd128: bool) -> None:
    peer = probe("footprint", WASM, "peer", simd128).stat().st_size
    module = probe("footprint", WASM, "ours", simd128)
    ours = module.stat().st_size
    drew = int(in_node(module), 16) != 0
    check(drew and ours <= limit, f"wasm32, simd128 {simd128}: {ours} bytes (sobol_burley {peer})")


def module() -> None:
    """A Rust module with the default features links only the inputs that it uses."""
    for_size = "--config=profile.wasm.package.prenet.opt-level='s'"
    flags = ["--profile", "wasm", for_size, "--bin", "module", "--features", "module"]
    built = cargo("build", PROBES, WASM, *flags, library="std,panic_abort") / "wasm/module.wasm"
    size, mean = len(gzip.compress(built.read_bytes())), int(in_node(built), 16) / 1e6
    check(
        size <= 45_000 and math.isclose(mean, math.exp(0.125), rel_tol=2e-3),
        f"a module gives {mean} in {size} bytes gzipped",
    )


class Costs(NamedTuple):
    flash: float = math.inf
    stack: float = math.inf
    instructions: float = math.inf


class Job(NamedTuple):
    """What a feature of the `job` program works out on a Cortex-M4F."""

    feature: str
    exact: float
    budget: Costs
    baseline: str = ""
    """The feature whose program's flash is taken away."""
    is_all_f32: bool = False


JOBS = [
    Job("budget", 0.07548, Costs(12_000, 6400, 1_100_000), is_all_f32=True),
    Job("print", 1, Costs(flash=5120), baseline="failure", is_all_f32=True),
    Job("unwrap", 1, Costs(flash=5000), baseline="panic", is_all_f32=True),
    Job("integrate", 0.75, Costs(36_864, 13_312)),
    Job("quantile", 998, Costs(instructions=200_000)),
    Job("replicates", 458.5, Costs(instructions=40_000)),
    Job("expectation", 2.5, Costs(76_800, 13_312, 6_500_000)),
]


def numbers_from(target: str, program: Path) -> list[int]:
    return [int(line, 16) for line in on_board(target, program).split()]


def jobs() -> None:
    for job in JOBS:
        baseline, base_symbols = footprint(M4F, job.baseline, "job")
        flash, symbols = footprint(M4F, job.feature, "job")
        ticks, stack, loop_ticks, bits = numbers_from(M4F, probe("job", M4F, job.feature))
        (value,) = struct.unpack("f", struct.pack("I", bits))
        costs = Costs(flash - baseline, stack, ticks * LOOP_INSTRUCTIONS // loop_ticks)
        is_within = all(cost <= limit for cost, limit in zip(costs, job.budget, strict=True))
        line = "{} gives {:.4f} in {} bytes of flash, {} of stack and {} instructions"
        check(is_within and math.isclose(value, job.exact, rel_tol=0.02), line.format(job.feature, value, *costs))
        if job.is_all_f32:
            added = symbols - base_symbols
            unwanted = soft_floats(added) + [name for name in added if re.search("sort|flt2dec|fmt::float", name)]
            check(not unwanted, f"{job.feature}: software floats, sorts and float formatting {unwanted}")


def filters() -> None:
    """The moves of an ensemble with no keys must cost about what pseudorandom ones do."""
    *steps, loop_ticks, particles = numbers_from(M4F, probe("filter", M4F))
    plain, even, *by_keys = (round(ticks * LOOP_INSTRUCTIONS / loop_ticks / particles) for ticks in steps[::2])
    line = f"three states: {plain} instructions a particle and step, {even} with even moves, {by_keys} with 0 to 3 keys"
    check(even <= 1.05 * plain and by_keys[0] <= 1.3 * plain, line)


def lint() -> None:
    for package, target, flags in [
        ("examples/firmware", M0, ["--all-features"]),
        ("bindings/js/wasm", WASM, []),
        ("bindings/js/points", WASM, []),
        ("bindings/js/points", WASM, ["--all-features"]),
        (PROBES, M0, []),
    ]:
        cargo("clippy", package, target, "--release", *flags, "--", "-D", "warnings")


def main() -> None:
    steps = {step.__name__: step for step in (digests, firmware, budgets, module, jobs, filters, lint, more_platforms)}
    if not set(sys.argv[1:]) <= set(steps):
        raise SystemExit(__doc__)
    for name in sys.argv[1:] or list(steps)[:-1]:
        start = time.monotonic()
        steps[name]()
        print(f"     {name} took {time.monotonic() - start:.0f} s")
    if failures:
        raise SystemExit(f"{len(failures)} checks failed")


if __name__ == "__main__":
    main()
