"""Verification of a netlist against the exact solution: every analysis, and the verdict."""

import math
from dataclasses import replace

import numpy as np

from lpu_eda._support.progress import Progress, silent
from lpu_eda.netlist import Netlist, Wiring
from lpu_eda.options import Options
from lpu_eda.sim.assessment import Assessment, assess, unsolved
from lpu_eda.sim.budget import error_budget
from lpu_eda.sim.circuit import NoOperatingPointError
from lpu_eda.sim.deck_files import DeckFiles
from lpu_eda.sim.instruments import instrument_effects
from lpu_eda.sim.monte_carlo import PartLottery
from lpu_eda.sim.ngspice_analyses import NgspiceAnalyses
from lpu_eda.sim.operating import power_drawn
from lpu_eda.sim.results import MonteCarlo, StepResponse, Target, Verification
from lpu_eda.sim.verdict import judge


def verify_netlist(
    netlist: Netlist,
    target: Target,
    options: Options,
    *,
    wiring: Wiring | None = None,
    progress: Progress = silent,
    swap_opamps: bool = False,
) -> Verification:
    """`swap_opamps` simulates `options.opamp` in place of the netlist's own."""
    progress("Setting up the circuit's equations")
    assessment = assess(netlist, target, options, wiring, swap_opamps=swap_opamps)
    return verify_assessment(assessment, netlist, progress)


def verify_assessment(
    assessment: Assessment, netlist: Netlist, progress: Progress = silent
) -> Verification:
    """Adds ngspice's analyses, the error budget and the verdict to what is known so far."""
    try:
        found = _Run(assessment, progress).findings()
        verdict, reasons = judge(found)
    except NoOperatingPointError as error:
        found = unsolved(assessment.target, assessment.options)
        verdict, reasons = "fail", (f"The circuit cannot be solved: {error}.",)
    supplies = netlist.blocks_of("supply_nodes")
    return replace(
        found,
        verdict=verdict,
        reasons=reasons,
        supply_volts=supplies[0].params["volts"] if supplies else math.nan,
        active_elements=len(netlist.blocks_of("negative_resistance")),
    )


class _Run:
    """The nodal model goes first in each analysis, and tells ngspice what to expect."""

    def __init__(self, linear: Assessment, progress: Progress) -> None:
        self.model, self.wired, self.progress = linear.model, linear.wired or linear.model, progress
        self.analyses = NgspiceAnalyses(linear.options)
        self.unknowns = linear.nets[: linear.target.n]
        self.wired.operating_point(linear.nets)
        progress("Finding the poles")
        self.doomed = not self.model.stability.stable or linear.saturates
        progress("Simulating the operating point")
        volts = self.analyses.operating_point(self.wired, linear.nets, doomed=self.doomed)
        self.assessment = linear if volts is None else linear.at(volts)

    def findings(self) -> Verification:
        assessment = self.assessment
        step, samples = self._step_response(), self._monte_carlo()
        self.progress("Working out the error budget")
        stop_s, vendor = float(step.times_s[-1]), self.analyses.vendor
        nodal = dict.fromkeys(("poles", "limits and power", "Monte Carlo", "error budget"), "nodal")
        return replace(
            assessment.findings,
            engines=self.analyses.engines | nodal,
            step=step,
            monte_carlo=samples,
            budget=error_budget(assessment),
            power=power_drawn(self.model),
            wires=assessment.wires,
            instruments=instrument_effects(assessment, None if self.doomed else step.settling_s),
            notes=tuple(self.analyses.notes(assessment.findings.opamp)),
            ngspice_version=self.analyses.version,
            files=DeckFiles(self.wired.circuit, assessment.target, stop_s, vendor),
        )

    def _step_response(self) -> StepResponse:
        self.progress("Simulating the step response")
        linear = self.model.step_response(self.unknowns)
        stop_s = float(linear.times_s[-1])
        # A maker's model has been through this run already, on its way to the operating point.
        model = self.wired if self.analyses.vendor else self.model
        step = self.analyses.step_response(model, self.unknowns, stop_s, doomed=self.doomed)
        return step or linear

    def _monte_carlo(self) -> MonteCarlo:
        assessment, options = self.assessment, self.assessment.options
        self.progress(f"Simulating {options.samples:,} boards with real parts")
        samples = assessment.monte_carlo
        worst = int(np.argmax(samples.errors))
        lottery = PartLottery(assessment.circuit, options.samples, options.seed)
        volts = self.analyses.worst_board(
            self.wired,
            lambda: lottery.board(worst, self.wired.circuit),
            assessment.nets,
            doomed=self.doomed or samples.worst > 1,
        )
        if volts is None:
            return samples
        return replace(samples, worst_in_ngspice=assessment.target.error(assessment.read(volts)))
