"""Builds for other processors, with rustup's targets or with Debian's source of `core`."""

import functools
import os
import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = ROOT / "target"


def run(*command: str | Path, env: dict[str, str] | None = None, timeout: int = 3600) -> str:
    """Returns a command's output, and stops the script if it fails."""
    done = subprocess.run(
        command,
        env=os.environ | (env or {}),
        cwd=ROOT,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        text=True,
        timeout=timeout,
        check=False,
    )
    if done.returncode != 0:
        raise SystemExit(f"{done.stdout}\nfailed: {' '.join(map(str, command))}")
    return done.stdout


@functools.cache
def sysroot() -> Path:
    return Path(run("rustc", "--print", "sysroot").strip())


@functools.cache
def host() -> str:
    return run("rustc", "--print", "host-tuple").strip()


def cargo(action: str, package: str, target: str, *flags: str, simd128: bool = False, library: str = "core") -> Path:
    """Runs cargo on a package for a target, and returns that target's output folder."""
    # Each set of compiler flags has a folder of its own, or the two would rebuild each other.
    folder = TARGET / ("cross-simd128" if simd128 else "cross")
    env = {"RUSTFLAGS": "-C target-feature=+simd128" if simd128 else ""}
    command = ["cargo", action]
    if not (sysroot() / "lib/rustlib" / target).exists():
        linkers = sysroot() / "lib/rustlib" / host() / "bin"
        env |= {"RUSTC": "/usr/bin/rustc", "RUSTC_BOOTSTRAP": "1"}
        env["PATH"] = f"/usr/bin:{linkers}:{os.environ['PATH']}"
        command = ["/usr/bin/cargo", action, f"-Zbuild-std={library}" + ",alloc" * package.startswith("bindings")]
    manifest = ROOT / package / "Cargo.toml"
    options = ["--quiet", "--locked", "--target", target, "--target-dir", str(folder)]
    run(*command, "--manifest-path", manifest, *options, *flags, env=env)
    return folder / target


def qemu_system_arm() -> str:
    """The installed emulator, or the one that .ci/setup.sh unpacks."""
    return shutil.which("qemu-system-arm") or str(TARGET / "qemu/usr/bin/qemu-system-arm")
