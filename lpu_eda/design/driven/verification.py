"""Verifying a driven board: one pass in ngspice, and whole solves on boards with real parts."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda._support.progress import Progress, silent
from lpu_eda.circuits.driven.values import LOGIC_RAIL, USB_VOLTS
from lpu_eda.design.driven.decks import PassDecks
from lpu_eda.host.driven.instrument import Instrument
from lpu_eda.host.driven.simulated import SimulatedDrivenBoard
from lpu_eda.host.solving.account import account
from lpu_eda.host.solving.inverse import NoAnswerError
from lpu_eda.host.solving.iteration import TOLERANCE, Solution, refine, without_a_board
from lpu_eda.host.solving.traffic import Metered
from lpu_eda.host.transport import BoardError
from lpu_eda.netlist import Netlist, Wiring, mirror_nets, unknown_nets
from lpu_eda.options import Options
from lpu_eda.sim.assessment import unsolved
from lpu_eda.sim.circuit import Circuit, NoOperatingPointError
from lpu_eda.sim.monte_carlo import simulate_boards
from lpu_eda.sim.ngspice_analyses import NgspiceAnalyses
from lpu_eda.sim.nodal import NodalModel
from lpu_eda.sim.operating import nearest_limits, power_drawn
from lpu_eda.sim.results import MonteCarlo, Power, StepResponse, Target, Verification
from lpu_eda.sim.verdict import circuit_faults, ringing
from lpu_eda.storage.driven import DrivenDescription
from lpu_eda.system.system import System, relative_error
from lpu_eda.units import counted, percent

BOARDS = 3
# ngspice and the model that answers the host may differ by this share of a pass.
_AGREEMENT = 0.01
_TIME_CONSTANTS = 8


def verify_driven(
    board: DrivenDescription,
    netlist: Netlist,
    options: Options,
    wiring: Wiring | None = None,
    progress: Progress = silent,
) -> Verification:
    """`x` and `error` are those of one pass. The verdict is of what the host makes of them."""
    system = board.system
    if not system.rhs.any():
        system = replace(system, rhs=np.ones(system.n))
    blank = _blank(system, netlist, options)
    try:
        progress("Driving b into the nominal board")
        first = _FirstPass(board, netlist, wiring, system)
        found, faults = first.findings(blank, options, progress)
        if faults := (*faults, *circuit_faults(found)):
            return replace(found, reasons=faults)
        runs = list(_solves(board, netlist, wiring, system, options.seed, progress))
    except (BoardError, NoOperatingPointError) as error:
        return replace(blank, reasons=(f"The board cannot work: {error}.",))
    except NoAnswerError as error:
        return replace(blank, reasons=(f"The board gives no answer. {error}",))
    record = _refinement(board, system, runs)
    found = replace(found, refinement=record, notes=(*found.notes, *_notes(record)))
    if failures := tuple(_failures(runs)):
        return replace(found, reasons=failures[:1])
    warnings = tuple(ringing(found))
    return replace(found, verdict="warn" if warnings else "pass", reasons=warnings)


def _blank(system: System, netlist: Netlist, options: Options) -> Verification:
    return replace(
        unsolved(Target(system.solution, np.full(system.n, math.nan)), options),
        supply_volts=USB_VOLTS,
        active_elements=len(netlist.blocks_of("negative_resistance")),
    )


class _FirstPass:
    """The circuit that the host's bytes leave for b, as it steps from zero drive."""

    def __init__(
        self, board: DrivenDescription, netlist: Netlist, wiring: Wiring | None, system: System
    ) -> None:
        simulated = SimulatedDrivenBoard(netlist, None, wiring, strict=True)
        instrument = Instrument(board, Metered(simulated))
        instrument.start()
        at_rest = simulated.levels
        self.read = instrument.inverse().ranged(system.rhs)
        assert simulated.network
        self.circuit = simulated.network.stepped(at_rest, simulated.levels, LOGIC_RAIL)
        self.board, self.nets = board, [*unknown_nets(board.n), *mirror_nets(board.n)]
        self.target = Target(system.solution, self.read.volts_per_unit)
        self.stability = simulated.network.stability
        self.stop_s = _TIME_CONSTANTS * simulated.network.slowest_s

    def findings(
        self, blank: Verification, options: Options, progress: Progress
    ) -> tuple[Verification, tuple[str, ...]]:
        analyses, model = NgspiceAnalyses(options), NodalModel(self.circuit)
        progress("Simulating that pass")
        rest, driven = (
            linear.operating_point(self.nets) if volts is None else volts
            for linear in (NodalModel(_before_step(self.circuit)), model)
            for volts in [analyses.operating_point(linear, self.nets, doomed=False)]
        )
        volts = self._across(driven - rest)
        progress("Simulating the step response")
        step = analyses.step_response(model, self.nets, self.stop_s, doomed=True)
        step = step or model.step_response(self.nets, self.stop_s)
        progress(f"Simulating one pass on {options.samples:,} boards with real parts")
        nodal = dict.fromkeys(("poles", "limits and power", "Monte Carlo", "refinement"), "nodal")
        found = replace(
            blank,
            target=self.target,
            x=volts / self.target.volts_per_unit,
            error=self.target.error(volts),
            engines=analyses.engines | nodal,
            node_volts=dict(zip(self.nets, driven.tolist(), strict=True)),
            step=StepResponse(step.times_s, self._across(step.volts - rest), volts),
            stability=self.stability,
            monte_carlo=self._monte_carlo(volts, options),
            loads=nearest_limits(model),
            power=self._power(model),
            notes=tuple(analyses.notes(blank.opamp)),
            ngspice_version=analyses.version,
            files=PassDecks(self.circuit, self.target, self.stop_s, analyses.vendor),
        )
        if (apart := relative_error(volts, self.read.volts)) <= _AGREEMENT:
            return found, ()
        return found, (f"The pass in {found.engine} is {percent(apart)} from what the host read.",)

    def _across(self, volts: Floats) -> Floats:
        return volts[..., : self.board.n] - volts[..., self.board.n :]

    def _monte_carlo(self, volts: Floats, options: Options) -> MonteCarlo:
        """Only the step counts, since the host takes off all that it reads at zero drive."""
        alone = tuple(s if s.stepped else replace(s, volts=0.0) for s in self.circuit.sources)
        model = NodalModel(replace(self.circuit, sources=alone))
        boards = simulate_boards(model, self.nets, options.samples, options.seed)
        errors = self.target.errors(volts + self._across(boards.from_resistors))
        return MonteCarlo(errors, options.seed, unstable=len(boards.unstable))

    def _power(self, model: NodalModel) -> Power:
        drawn = power_drawn(model)
        opamps = drawn.rail_amps.get("VCC", 0.0)
        watts = self.board.watts
        return Power({"VCC": opamps} if opamps else {}, watts, drawn.resistor_watts)


def _before_step(circuit: Circuit) -> Circuit:
    sources = tuple(replace(s, volts=0.0) if s.stepped else s for s in circuit.sources)
    return replace(circuit, sources=sources)


_Run = tuple[int, Solution, float]
"""A board's seed, what the host found on it, and its error."""


def _solves(
    board: DrivenDescription,
    netlist: Netlist,
    wiring: Wiring | None,
    system: System,
    seed: int,
    progress: Progress,
) -> Iterator[_Run]:
    """The first board solves for b, and each other one for a random load."""
    rng = np.random.default_rng(seed)
    for index in range(BOARDS):
        progress(f"Solving on simulated board {index + 1} of {BOARDS}")
        link = Metered(SimulatedDrivenBoard(netlist, seed + index, wiring))
        instrument = Instrument(board, link)
        instrument.start()
        case = replace(system, rhs=rng.standard_normal(system.n)) if index else system
        before = link.traffic
        solution = refine(case.matrix, case.rhs, instrument.inverse())
        solution = replace(solution, traffic=link.traffic - before)
        yield seed + index, solution, relative_error(solution.x, case.solution)
        if not solution.converged:
            return


def _failures(runs: list[_Run]) -> Iterator[str]:
    for seed, solution, error in runs:
        where = f"On the simulated board of seed {seed}, `lpu-eda solve`"
        if not solution.converged:
            yield f"{where} does not converge. {solution.reason}"
        elif not error <= max(TOLERANCE, 10 * solution.error_floor):
            yield f"{where} ends with an error of {error:.2g}."


def _refinement(board: DrivenDescription, system: System, runs: list[_Run]) -> dict[str, Any]:
    _, first, error = runs[0]
    cost = account(
        system.matrix, system.rhs, first.traffic, board.watts, TOLERANCE, reproducible=True
    )
    boards = [
        {
            "seed": seed,
            "converged": solution.converged,
            "passes": solution.passes,
            "error": error,
            "residuals": [each.residual for each in solution.history],
        }
        for seed, solution, error in runs
    ]
    alone = refine(system.matrix, system.rhs, without_a_board(system.matrix))
    return {
        "passes": first.passes,
        "error": error,
        "account": cost,
        "boards": boards,
        "residuals_without_board": [each.residual for each in alone.history],
    }


def _notes(record: dict[str, Any]) -> Iterator[str]:
    alone, passes = record["account"]["host_iterations"], record["passes"]
    if alone is not None and alone <= passes and record["boards"][0]["converged"]:
        yield (
            f"For this A the board saves nothing: it takes {counted(passes, 'pass', 'passes')}, "
            f"and the host alone needs {counted(alone, 'iteration')}."
        )
