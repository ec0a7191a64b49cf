#!/usr/bin/env python3
"""Builds the exported C headers under many compilers and flags, and compares their means with the command's.

PRENET names the command. The bits must agree too, except under the flags that the headers themselves name.
"""

import itertools
import os
import re
import subprocess
import tempfile
from pathlib import Path

from toolchain import ROOT, run

PLANS = {"prenet": "plan-v1.json", "spring": "plan-marginals-v1.json", "laws": "plan-v2.json"}
COMPILERS = ["gcc -std=c99", "clang -std=c99", "g++ -x c++ -std=c++11", "clang++ -x c++ -std=c++11"]
STRICT = "-pedantic-errors -Wall -Wextra -Werror"
EXACT_FLAGS = ["-O0", "-O3 -march=native"]
LOOSE_FLAGS = ["-O2 -ffast-math", "-Ofast -march=native", "-O2 -funsafe-math-optimizations -ffp-contract=fast"]
X87 = ["gcc -std=gnu99 -O2 -mfpmath=387", "gcc -std=c99 -O2 -mfpmath=387", "g++ -x c++ -Ofast -mfpmath=387"]
# A float sum of a thousand terms is good to about this.
FLOAT_ERROR = 2e-5
# The user's own sum must stay unfused after the header.
PRAGMA = """#pragma STDC FP_CONTRACT OFF
#include "spring.h"
double own(double a, double b, double c) { return a * b + c; }
"""
ACCESS = """#include <stdio.h>
#include "net.h"
int main(void) {
    net_sampler sampler;
    double normals[2], row[4];
    net_seed(&sampler, 7, 3);
    for (uint64_t index = 0; net_next_normal(&sampler, normals); index++) {
        uint32_t word = net_word(net_key(7, 3), index, 1);
        row[0] = net_uniform(word), row[1] = net_normal(word), row[2] = normals[1], row[3] = net_normal_f32(word);
        printf("%.17g %.17g %.17g %.17g %u\\n", row[0], row[1], row[2], row[3], net_shuffle(net_key(7, 3), index));
    }
}
"""
# With no CUDA toolkit, its three attributes are spelt out.
KERNEL = """#define __host__ __attribute__((host))
#define __device__ __attribute__((device))
#define __CUDACC__ 1
#include "net.h"
#include "spring.h"
__attribute__((global)) void kernel(double *out, unsigned pixel) {
    spring_sampler sampler;
    uint64_t key = net_key(7, pixel);
    spring_seed(&sampler, 7, pixel);
    spring_next(&sampler, out + 2, out + 1);
    out[0] = net_normal(net_word(key, net_shuffle(key, 5), 1)) + net_normal_f32(net_word(key, 6, 0));
}
"""


def prenet(*arguments: str | Path) -> str:
    return run(os.environ["PRENET"], *arguments)


def export(folder: Path) -> dict[str, float]:
    """Writes the headers, and returns each plan's mean in millionths."""
    (folder / "default-net.h").write_text(prenet("export", "tuned", "--dim", "2", "--log2n", "8", "--format", "c"))
    (folder / "vector.txt").write_text("1\n374\n428\n")
    prenet("export", folder / "vector.txt", "--points", "1021", "--output", folder / "lattice.h")
    means = {}
    for name, file in PLANS.items():
        plan, header = ROOT / "tests/data" / file, "default-plan.h" if name == "prenet" else f"{name}.h"
        prenet("export", plan, "--name", name, "--output", folder / header)
        rows = [
            [*map(float, line.split(","))] for line in prenet("points", plan, "--seed", "7", "--count", "256").split()
        ]
        means[name] = 1e6 * sum(sum(row[:-1]) * row[-1] for row in rows) / len(rows)
    return means


def check(compiler: str, folder: Path, means: dict[str, float], simulator: str = "") -> int:
    """Returns the hash of the bits."""
    run(*compiler.split(), "-I", folder, ROOT / ".ci/headers.c", "-o", folder / "main")
    output = subprocess.check_output([*simulator.split(), folder / "main"], stderr=subprocess.STDOUT, timeout=300)
    printed = {name: int(number) for name, number in re.findall(r"=(\w+) (-?\d+)", output.decode())}
    bits = printed.pop("hash")
    if len(printed) != (1 if simulator else 6):
        raise SystemExit(f"{compiler} printed {printed}")
    for function, mean in printed.items():
        expected = means[function.split("_")[0]]
        if abs(mean - expected) > 2 + (FLOAT_ERROR * max(abs(expected), 1e6) if function.endswith("f32") else 0):
            raise SystemExit(f"{compiler}: {function} gives {mean} millionths, and the command {expected:.0f}")
    print(f"ok   {compiler}")
    return bits


def check_refusals(folder: Path) -> None:
    """What cannot be right on AVR does not compile, and a user's pragma outlives the header."""
    calls_double = '#include "default-plan.h"\nint f(prenet_sampler *s, double *x) { return prenet_next(s, x, x); }'
    for source, words in [('#include "spring.h"', "double has only 32 bits"), (calls_double, "prenet_next")]:
        (folder / "refused.c").write_text(source)
        command = ["avr-gcc", "-std=c99", "-Wall", "-Werror", "-mmcu=atmega1284p", "-fsyntax-only", "refused.c"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode == 0 or words not in done.stderr:
            raise SystemExit(f"AVR takes {source}: {done.stderr}")
    (folder / "own.c").write_text(PRAGMA)
    if "fmuladd" in run("clang", "-O1", "-S", "-emit-llvm", "-o", "-", folder / "own.c"):
        raise SystemExit("the header turns contraction back on")


def check_access(folder: Path) -> None:
    """A net's normals and its random access are the command's, and a kernel compiles for an NVIDIA GPU."""
    net = ["tuned", "--dim", "2", "--log2n", "8"]
    prenet("export", *net, "--output", folder / "net.h")
    (folder / "access.c").write_text(ACCESS)
    run("gcc", "-std=c99", *STRICT.split(), folder / "access.c", "-o", folder / "access")
    rows = [[*map(float, line.split())] for line in run(folder / "access").splitlines()]
    uniforms, normals = (
        prenet("points", *net, "--seed", "7", "--replicate", "3", *own).split() for own in ([], ["--normal"])
    )
    for row, point, normal in zip(rows, uniforms, normals, strict=True):
        errors = [abs(own - float(normal.split(",")[1])) for own in row[1:4]]
        if row[0] != float(point.split(",")[1]) or max(errors[:2]) > 1e-9 or errors[2] > 1e-6:
            raise SystemExit(f"the header gives {row}, and the command {point} and {normal}")
    if sorted(row[4] for row in rows) != list(range(256)) or [row[4] for row in rows] == list(range(256)):
        raise SystemExit("the header's shuffle is none")
    (folder / "kernel.cu").write_text(KERNEL)
    flags = "--cuda-device-only --cuda-gpu-arch=sm_70 -nocudainc -nocudalib -O2 -Wall -Werror -S -o -"
    if ".entry" not in run("clang++", *flags.split(), folder / "kernel.cu"):
        raise SystemExit("clang wrote no CUDA kernel")
    print("ok   random access, normals and CUDA")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        means = export(folder)
        exact = itertools.product(COMPILERS, EXACT_FLAGS)
        if len({check(f"{compiler} {flags} {STRICT}", folder, means) for compiler, flags in exact}) != 1:
            raise SystemExit("the bits differ between compilers")
        for compiler in [*map(" ".join, itertools.product(COMPILERS, LOOSE_FLAGS)), *X87]:
            check(compiler, folder, means)
        for flags in ("-Os", "-O2 -ffast-math"):
            check(f"avr-gcc -std=c99 -mmcu=atmega1284p {flags}", folder, means, "simavr -m atmega1284p -f 16000000")
        check_refusals(folder)
        check_access(folder)


if __name__ == "__main__":
    main()
