"""The nodal model against ngspice, on the same flat circuit. Neither side's imports count."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from measuring import Row

from lpu_eda import design_solver
from lpu_eda.netlist import unknown_nets
from lpu_eda.sim.assessment import analog_circuit
from lpu_eda.sim.circuit import Circuit
from lpu_eda.sim.monte_carlo import PartLottery, simulate_boards
from lpu_eda.sim.ngspice import require_ngspice
from lpu_eda.sim.nodal import NodalModel
from lpu_eda.sim.spice import SpiceModel
from lpu_eda.system.samples import dense

STEP_N, BOARDS_N, BOARDS = 100, 32, 1000


def rows(_folder: Path) -> Iterator[Row]:
    if not require_ngspice("this benchmark").has_klu:
        raise RuntimeError("this benchmark needs an ngspice with KLU, which came with version 42")
    yield _step_response()
    yield _monte_carlo()


def _circuit(n: int) -> Circuit:
    design = design_solver(dense(n))
    return analog_circuit(design.netlist, design.options)


def _seconds(work: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return float(np.median(times))


def _row(what: str, factor: int, nodal: float, spice: float) -> Row:
    measured = f"{spice / nodal:,.0f} times: {nodal:.2f} s against {spice:.0f} s"
    return Row(what, f"{factor} times faster", measured, spice / nodal >= factor)


def _step_response() -> Row:
    circuit, nets = _circuit(STEP_N), unknown_nets(STEP_N)
    stop_s = NodalModel(circuit).step_response(nets).times_s[-1]
    nodal = _seconds(lambda: NodalModel(circuit).step_response(nets), 5)
    spice = _seconds(lambda: SpiceModel(circuit).step_response(nets, stop_s), 1)
    return _row(f"Step response of dense n = {STEP_N}, nodal against ngspice", 50, nodal, spice)


def _monte_carlo() -> Row:
    """Only ngspice's own runs count on its side, and not writing their decks."""
    circuit, nets = _circuit(BOARDS_N), unknown_nets(BOARDS_N)
    nodal = _seconds(lambda: simulate_boards(NodalModel(circuit), nets, BOARDS), 5)
    lottery, spice = PartLottery(circuit, BOARDS, 0), 0.0
    for number in range(BOARDS):
        model = SpiceModel(lottery.board(number))
        simulation = model.deck.simulation(klu=True)
        simulation.operating_point()
        deck = model.deck.text(simulation, [f".save v({model.deck.node(net)})" for net in nets])
        spice += _seconds(lambda: model.ngspice.run(deck, 60), 1)  # noqa: B023
    what = f"{BOARDS:,} boards of dense n = {BOARDS_N}, nodal against ngspice"
    return _row(what, 100, nodal, spice)
