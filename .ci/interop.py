"""Checks the binary's files against QMCPy, SciPy, NumPy and a C compiler."""

import inspect
import os
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from qmcpy import DigitalNetB2, Lattice
from scipy.stats import qmc

from toolchain import TARGET, run

PRENET = TARGET / "release/prenet"
C_PROGRAM = """#include <stdio.h>
#include "net.h"
int main(void) { printf("%llu", (unsigned long long)(prenet_columns[0][1] ^ prenet_columns[2][1])); }
"""


def cells(folder: Path, flags: str) -> NDArray[np.float64]:
    """The first 32 digits of unrandomized points, through a .npy file."""
    run(PRENET, "points", *flags.split(), "--scramble", "none", "--output", folder / "points.npy")
    return np.asarray(np.floor(np.load(folder / "points.npy") * 2**32))


def arrays(folder: Path) -> None:
    """A net's columns, as NumPy saves them in each of its ways, read back."""
    expected = run(PRENET, "export", "tuned", "--dim", "6", "--log2n", "12")
    columns = np.loadtxt(expected.splitlines()[5:], dtype=np.uint64)
    for array in (columns, np.asfortranarray(columns), columns.T, columns.astype(">u4"), columns.astype(np.int32)):
        np.save(folder / "array.npy", array)
        np.testing.assert_equal(run(PRENET, "export", folder / "array.npy"), expected)
    np.savetxt(folder / "array.csv", columns, delimiter=",")
    np.testing.assert_equal(run(PRENET, "export", folder / "array.csv"), expected)


def lattices(folder: Path) -> None:
    """A searched lattice gives QMCPy the same points, in the same order."""
    run(PRENET, "search", "--construction", "lattice", "--dim", "5", "--log2n", "4..10", "--output", folder / "a.txt")
    path = os.path.relpath(folder / "a.txt", Path(inspect.getfile(Lattice)).parent / "generating_vectors")
    theirs = Lattice(5, generating_vector=path, randomize="FALSE", order="RADICAL INVERSE")
    np.testing.assert_array_equal(cells(folder, str(folder / "a.txt")), theirs(1024, warn=False) * 2**32)


def main(folder: Path) -> None:
    expected = qmc.Sobol(300, scramble=False, bits=32).random(4096) * 2**32
    np.testing.assert_array_equal(cells(folder, "sobol --dim 300 --log2n 12"), expected)

    run(PRENET, "search", "--dim", "5", "--log2n", "10", "--output", folder / "found.dnet")
    for net in ("tuned --dim 5", "niederreiter --dim 5 --interlace 2", str(folder / "found.dnet")):
        flags = f"{net} --log2n 10"
        run(PRENET, "export", *flags.split(), "--output", folder / "net.txt")
        # QMCPy looks in its own folder first, and on the web second. This path keeps it local.
        own = Path(inspect.getfile(DigitalNetB2)).parent / "generating_matrices"
        path = os.path.relpath(folder / "net.txt", own)
        theirs = DigitalNetB2(5, generating_matrices=path, randomize="FALSE", order="GRAY", t=64)
        np.testing.assert_array_equal(cells(folder, flags), np.floor(theirs(1024, warn=False) * 2**32))

    run(PRENET, "export", "tuned", "--dim", "9", "--output", folder / "net.h")
    (folder / "main.c").write_text(C_PROGRAM)
    run("cc", "-Wall", "-Werror", "-o", folder / "main", folder / "main.c")
    np.testing.assert_equal(int(run(folder / "main")), cells(folder, "--dim 9 --log2n 3 --natural")[5, 1])
    arrays(folder)
    lattices(folder)
    print("ok   SciPy, QMCPy, NumPy and C agree")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
