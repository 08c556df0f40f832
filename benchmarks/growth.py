"""How netlist, schematic and board grow with the number of parts, with imports left out."""

import gc
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

from measuring import GIVEN_SCALE, Row

from lpu_eda import design_solver
from lpu_eda.kicad.board import board_files, lay_out
from lpu_eda.kicad.naming import Caption
from lpu_eda.kicad.schematic import draw_schematic
from lpu_eda.system.samples import dense

SMALL, LARGE = 24, 108


def rows(_folder: Path) -> Iterator[Row]:
    _generate(2)
    parts = _generate(LARGE) / _generate(SMALL)
    seconds = _seconds(LARGE) / _seconds(SMALL)
    memory = _peak_bytes(LARGE) / _peak_bytes(SMALL)
    yield Row(
        f"Netlist, schematic and board for {parts:.1f} times the parts (n = {SMALL} to {LARGE})",
        "11 times the time and memory for 10",
        f"{seconds:.1f} times the time, {memory:.1f} times the memory",
        max(seconds, memory) <= 1.1 * parts,
    )


def _generate(n: int) -> int:
    """Step by step, since a build would refuse the larger board for its size."""
    netlist, caption = design_solver(dense(n), GIVEN_SCALE).netlist, Caption("dense")
    board_files(lay_out(netlist, "grid"), caption, draw_schematic(netlist, caption).links)
    return len(netlist.components)


def _seconds(n: int) -> float:
    times = []
    for _ in range(3):
        gc.collect()
        began = time.perf_counter()
        _generate(n)
        times.append(time.perf_counter() - began)
    return sorted(times)[1]


def _peak_bytes(n: int) -> int:
    tracemalloc.start()
    _generate(n)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
