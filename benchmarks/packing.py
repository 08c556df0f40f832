"""How long the packed placement takes, and how that grows with the number of parts."""

import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from measuring import GIVEN_SCALE, Row, matrix_file, run_process

from lpu_eda import design_solver, load_system
from lpu_eda.kicad.board import lay_out
from lpu_eda.netlist import Netlist

SMALL, LARGE = 7, 22


def rows(folder: Path) -> Iterator[Row]:
    usage = run_process(sys.executable, __file__, matrix_file("494_bus.mtx"), folder=folder)
    seconds = float(usage.output)
    yield Row(
        "Placing and routing 494_bus, tiles included",
        "20 s, 1 GB",
        f"{seconds:.1f} s, {usage.megabytes:.0f} MB",
        seconds <= 20 and usage.megabytes <= 1000,
    )
    small, large = _plate(SMALL), _plate(LARGE)
    _seconds(small)
    parts, growth = len(large.components) / len(small.components), _seconds(large) / _seconds(small)
    yield Row(
        f"Packing {parts:.1f} times the parts (plates of {SMALL**2} to {LARGE**2} unknowns)",
        "12 times the time for 10",
        f"{growth:.1f} times the time",
        growth <= 1.2 * parts,
    )


def _plate(side: int) -> Netlist:
    line = 2.2 * np.eye(side) - np.eye(side, k=1) - np.eye(side, k=-1)
    matrix = np.kron(line, np.eye(side)) + np.kron(np.eye(side), line)
    return design_solver(load_system(matrix), GIVEN_SCALE).netlist


def _seconds(netlist: Netlist) -> float:
    """Of a copy, since the last plans are kept."""
    began = time.process_time()
    lay_out(replace(netlist), "packed")
    return time.process_time() - began


if __name__ == "__main__":
    print(_seconds(design_solver(load_system(sys.argv[1]), GIVEN_SCALE).netlist))
