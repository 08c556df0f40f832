"""What the benchmarks share: a row of the table, and timing a whole process."""

import os
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lpu_eda import Options
from lpu_eda.system.samples import dense

COMMAND = str(Path(sys.executable).with_name("lpu-eda"))
# With a given scale, designing lays nothing out.
GIVEN_SCALE = Options(max_conductance=1e-3)
# A process starts with its parent's peak memory as its own, so a small one stands between.
_LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
code = subprocess.call(sys.argv[1:])
seconds = time.perf_counter() - began
print("", code, seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
"""


class MissingDataError(Exception):
    """A table needs data that is not part of the project."""


def matrix_file(name: str) -> Path:
    return _outside("LPU_EDA_MATRICES") / name


def stock_file() -> Path:
    return _outside("LPU_EDA_STOCK")


def _outside(variable: str) -> Path:
    if not os.environ.get(variable):
        raise MissingDataError(f"{variable} is not set")
    return Path(os.environ[variable])


def markdown(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in (head, *rows)]
    return "\n".join([lines[0], "|---" * len(head) + "|", *lines[1:]])


class Row(NamedTuple):
    what: str
    target: str
    measured: str
    met: bool


class Usage(NamedTuple):
    seconds: float
    megabytes: float
    """The peak resident size of the process, or of a child that needed more."""
    output: str


def run_process(*arguments: str | Path, folder: Path, exits: tuple[int, ...] = (0,)) -> Usage:
    command = sys.executable, "-c", _LAUNCHER, *arguments
    ran = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    code, seconds, peak = ran.stderr.split()[-3:]
    if int(code) not in exits:
        raise RuntimeError(f"{arguments} ended with {code}:\n{ran.stderr[-2000:]}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Usage(float(seconds), int(peak) * unit / 1e6, ran.stdout)


def median_run(*arguments: str | Path, folder: Path, runs: int = 3) -> Usage:
    return sorted(run_process(*arguments, folder=folder) for _ in range(runs))[runs // 2]


def dense_inputs(n: int, folder: Path) -> list[str]:
    """Saves the paper's random class at this size, and returns the arguments that name it."""
    system = dense(n)
    np.save(folder / f"dense{n}.npy", system.matrix)
    np.save(folder / f"rhs{n}.npy", system.rhs)
    return [f"dense{n}.npy", "--rhs", f"rhs{n}.npy"]
