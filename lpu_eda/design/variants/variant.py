"""What such a design does differently: its array comes first, and its pair conductances follow."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from lpu_eda._support.files import Files
from lpu_eda._support.progress import Progress
from lpu_eda.design.fitting import Fit, best_fit, stock_for
from lpu_eda.design.variants.column_sums import (
    Pairs,
    parallel_pairs,
    summed_pairs,
    with_measured_sums,
    without_pairs,
)
from lpu_eda.design.variants.memristors import TABLE_FILE, Memristors, design_memristors
from lpu_eda.errors import InputError
from lpu_eda.netlist import Netlist
from lpu_eda.options import Options
from lpu_eda.sim.assessment import Assessment
from lpu_eda.sim.circuit import NoOperatingPointError
from lpu_eda.sim.results import Verification
from lpu_eda.sim.verify import verify_assessment
from lpu_eda.system.system import System
from lpu_eda.theory.column_sums import between_mirrors
from lpu_eda.theory.network import Network
from lpu_eda.units import percent

_CELL_DIGITS, _EXACT_DIGITS = 5, 15
# An element has a hundred references, and its gain resistors take four.
_MOST_IN_AN_ELEMENT = 47


@dataclass(frozen=True, eq=False)
class Variant:
    fit: Fit
    memristors: Memristors | None = None

    @cached_property
    def array(self) -> Network:
        return self.memristors.achieved if self.memristors else without_pairs(self.fit.network)

    @cached_property
    def pairs(self) -> Pairs:
        """A multiplication finds the array as it is. The other ways know it as it was read."""
        fit, way = self.fit, self.fit.options.column_sums
        known = self.memristors.read if self.memristors and way != "mvm" else self.array
        diagonal = np.diag(fit.scaling.conductances(fit.system))
        pairs = parallel_pairs if way == "parallel" else summed_pairs
        return pairs(known, diagonal, stock_for(fit.options))

    @cached_property
    def network(self) -> Network:
        return self.pairs.added_to(self.array)

    @cached_property
    def netlist(self) -> Netlist:
        from lpu_eda.circuits.elaborate import elaborate
        from lpu_eda.circuits.memristor import with_memristors
        from lpu_eda.circuits.plan import plan_solver

        options, pairs, array = self.fit.options, self.pairs, without_pairs(self.array)
        if self.memristors:
            array = replace(array, coupling=0 * array.coupling, ground=0 * array.ground)
        positive, negative = (
            plan_solver(network, options.opamp, pairs.stock, options.adcs)
            for network in (
                replace(array, coupling=array.coupling + between_mirrors(pairs.positive)),
                replace(array, coupling=between_mirrors(-pairs.negative)),
            )
        )
        plan = replace(positive, elements=negative.elements)
        if self.memristors:
            tables, device = self.memristors.programmed.achieved, self.memristors.stack.device
            digits = _EXACT_DIGITS if options.exact else _CELL_DIGITS
            plan = with_memristors(plan, self.array, tables, device, digits)
        is_crowded = any(len(parts) > _MOST_IN_AN_ELEMENT for parts in pairs.stock.palette.values())
        return _with_terms_last(elaborate(plan)) if is_crowded else elaborate(plan)

    @property
    def why_no_board(self) -> str | None:
        if self.memristors:
            return "memristor arrays are made on a chip, and no board maker stocks one"
        if self.fit.options.column_sums == "mvm":
            return "a soldered board cannot set its pair conductances from what it measures"
        return None

    @property
    def notes(self) -> list[str]:
        options = self.fit.options
        notes = list(self.memristors.notes()) if self.memristors else []
        if options.column_sums == "parallel":
            notes.append(
                "No column is summed: each coupled row has half its diagonal entry in the array, "
                "and an element with resistors for each of its other entries."
            )
        if options.column_sums == "mvm":
            notes.append(
                "Each sampled board measures its own column sums, within the "
                f"{percent(options.tolerance)} of a sensing resistor. To build this, use "
                "`lpu-eda programmable N --mvm` and `lpu-eda solve --column-sums mvm`."
            )
        return notes

    def verify(self, assessment: Assessment, netlist: Netlist, progress: Progress) -> Verification:
        is_measured = self.fit.options.column_sums == "mvm"
        found = (self._measured if is_measured else verify_assessment)(
            assessment, netlist, progress
        )
        if self.memristors and found.verdict != "pass":
            reasons = (why.replace("resistors' values", "cells' values") for why in found.reasons)
            return replace(found, reasons=tuple(reasons), advice=(self.memristors.advice(),))
        return found

    def _measured(
        self, assessment: Assessment, netlist: Netlist, progress: Progress
    ) -> Verification:
        try:
            assessment = with_measured_sums(assessment, self.array, self.network, netlist)
        except (NoOperatingPointError, np.linalg.LinAlgError):
            return verify_assessment(assessment, netlist, progress)
        found = verify_assessment(assessment, netlist, progress)
        # ngspice has seen the worst board with its nominal pair conductances.
        samples = found.monte_carlo and replace(found.monte_carlo, worst_in_ngspice=None)
        return replace(found, monte_carlo=samples)

    def files(self) -> Files:
        return {TABLE_FILE: self.memristors.table(self.netlist)} if self.memristors else {}

    def record(self) -> dict[str, Any]:
        own = {"memristors": self.memristors.record()} if self.memristors else {}
        return {"column_sums": self.fit.options.column_sums, **own}


def design_variant(system: System, options: Options) -> Variant | None:
    """None for resistors with the host's sums."""
    if options.cells == "resistor" and (options.arrays > 1 or options.device):
        flag = "--device" if options.device else "--arrays"
        raise InputError(f"{flag} applies to --cells memristor only")
    if options.cells == "memristor":
        _refuse_clashes(options, "--cells memristor")
        memristors = design_memristors(system, options)
        return Variant(memristors.fit, memristors)
    if options.column_sums != "host":
        _refuse_clashes(options, f"--column-sums {options.column_sums}")
        return Variant(best_fit(system, options))
    return None


def _refuse_clashes(options: Options, flag: str) -> None:
    clashes = {
        "--design preliminary": options.design != "proposed",
        "--driven": options.driven,
        "--optimize": options.optimize,
        "--stock": options.stock,
    }
    for other, is_given in clashes.items():
        if is_given:
            raise InputError(f"{flag} cannot be combined with {other}")


def _with_terms_last(netlist: Netlist) -> Netlist:
    """The elements' many resistors are numbered after all other parts."""
    highest = max(int(part.ref[1:]) for part in netlist.components if part.part.prefix == "R")
    numbers = count(10 ** len(str(highest)) + 1)
    components = (
        replace(part, ref=f"R{next(numbers)}") if part.role.startswith("k_") else part
        for part in netlist.components
    )
    return replace(netlist, components=tuple(components))
