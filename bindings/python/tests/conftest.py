"""The tests compare with the command line, which PRENET names."""

import os
import subprocess

import numpy as np
import pytest


@pytest.fixture
def command():
    def run(*arguments):
        return subprocess.run([os.environ["PRENET"], *map(str, arguments)], check=True, capture_output=True).stdout

    return run


@pytest.fixture
def native_points(command):
    return lambda *flags: np.frombuffer(command("points", "--format", "raw", *flags))
