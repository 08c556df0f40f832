"""The plots. A number stands for a random dense system of that many unknowns.

A design is simulated once, however many of its plots are drawn.
"""

from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from lpu_eda.design.fixed import design_solver
from lpu_eda.design.product import Product, Soldered
from lpu_eda.errors import InputError
from lpu_eda.figures.picture import Picture
from lpu_eda.figures.plots import accuracy, conductances, dynamics
from lpu_eda.figures.plots.axes import error_label
from lpu_eda.figures.plots.price import error_against_price
from lpu_eda.figures.style import plot_style
from lpu_eda.figures.subjects import (
    Subject,
    is_fixed,
    is_machine,
    is_soldered,
    require_design,
    size_of,
)
from lpu_eda.options import Options, require_range
from lpu_eda.parts import opamps
from lpu_eda.sim.results import Verification
from lpu_eda.system.samples import dense
from lpu_eda.theory.dynamics import Dynamics

_LARGEST_SAMPLE = 500
_SOURCES = {"ngspice": "Circuit, in ngspice", "nodal": "Circuit, in the nodal model"}
_NEEDS = {"price": "Give --optimize.", "convergence": "Give --driven."}
_verified: "WeakKeyDictionary[Product, Verification]" = WeakKeyDictionary()


class Charts:
    """The plots of one design. Each is None where there is nothing to plot."""

    def __init__(self, subject: Product, verification: Verification) -> None:
        self.subject, self.found = subject, verification

    @cached_property
    def theory(self) -> Dynamics | None:
        if not is_fixed(self.subject):
            return None
        gbw_hz = opamps.opamp(self.subject.options.opamp).facts["gbw_hz"]
        return Dynamics(self.subject.network, gbw_hz)

    @plot_style()
    def solution(self) -> Picture | None:
        found = self.found
        if not np.all(np.isfinite(found.x)):
            return None
        name = self.subject.name + (", with a sample system" if is_machine(self.subject) else "")
        return Picture(
            accuracy.solution(found.x, found.target.solution, _SOURCES[found.engine], name)
        )

    @plot_style()
    def monte_carlo(self) -> Picture | None:
        samples = self.found.monte_carlo
        return Picture(accuracy.monte_carlo(samples, *self._error_axis)) if samples else None

    @plot_style()
    def error_budget(self) -> Picture | None:
        lines = self.found.budget
        return Picture(accuracy.error_budget(lines, *self._error_axis)) if lines else None

    @plot_style()
    def step_response(self) -> Picture | None:
        found, theory = self.found, self.theory
        if found.step is None:
            return None
        moves = theory and theory.network.active_elements and np.any(found.target.solution)
        bounds = theory.bounds() if theory and moves and theory.is_stable else None
        driven = self.subject.kind == "driven"
        return Picture(dynamics.step_response(found.step, found.settling_s, bounds, driven=driven))

    @plot_style()
    def poles(self) -> Picture | None:
        stability, theory, none = self.found.stability, self.theory, np.empty(0, complex)
        simulated = stability.poles if stability else none
        predicted = np.concatenate([none, theory.poles, theory.common_poles]) if theory else none
        if not len(simulated) and not len(predicted):
            return None
        complete = not stability or stability.complete
        return Picture(dynamics.poles(simulated, predicted, complete=complete))

    @plot_style()
    def price(self) -> Picture | None:
        search = self.found.search
        if not search or len(search["designs"]) < 2:
            return None
        return Picture(error_against_price(search, self.found.max_error))

    @plot_style()
    def convergence(self) -> Picture | None:
        refinement = self.found.refinement or {}
        if "boards" not in refinement:
            return None
        return Picture(dynamics.convergence(refinement, self.subject.name))

    @property
    def _error_axis(self) -> tuple[float | None, str]:
        """Where a host refines the answer, one pass has no limit to meet."""
        limit = self.found.max_error if is_fixed(self.subject) else None
        return limit, error_label(self.found.target.solution)


@plot_style()
def conductance_map(subject: Subject = 6) -> Picture:
    """Every conductance of a fixed design, laid out as its array."""
    design = _fixed(subject)
    return Picture(conductances.conductance_map(design.network, design.name))


@plot_style()
def pair_conductances(subject: Subject = 6) -> Picture:
    """The proposed design's conductance from each node to its mirror."""
    require_design(subject, "proposed", "pair-conductances")
    return Picture(conductances.pair_conductances(_fixed(subject).network))


def solution(subject: Subject = 6) -> Picture:
    """The circuit's answer against the exact solution."""
    return _plotted(subject, "solution")


def monte_carlo(subject: Subject = 6) -> Picture:
    """The errors of simulated boards with tolerances and offsets."""
    return _plotted(subject, "monte_carlo")


def error_budget(subject: Subject = 6) -> Picture:
    """The error that each cause gives alone."""
    return _plotted(subject, "error_budget")


def step_response(subject: Subject = 6) -> Picture:
    """The unknowns after the step, with the 1% band and the paper's bounds."""
    return _plotted(subject, "step_response")


def poles(subject: Subject = 6) -> Picture:
    """The circuit's poles and those of the paper's equation."""
    return _plotted(subject, "poles")


def price(subject: Subject = 6) -> Picture:
    """The designs that `optimize`, or the search for advice, has tried."""
    return _plotted(_fixed(subject, optimize=True), "price")


def convergence(subject: Subject = 6) -> Picture:
    """The residual after each pass of a driven board."""
    return _plotted(_fixed(subject, driven=True), "convergence")


def _fixed(subject: Subject, **options: Any) -> Soldered:
    if is_machine(subject):
        raise InputError("a programmable solver has no conductances of its own to plot")
    if is_soldered(subject):
        return subject
    require_range("-n, for a plot,", size_of(subject), 1, _LARGEST_SAMPLE)
    return design_solver(dense(size_of(subject)), Options(**options))


def _plotted(subject: Subject, plot: str) -> Picture:
    built = subject if is_machine(subject) else _fixed(subject)
    if built not in _verified:
        _verified[built] = built.verify()
    picture: Picture | None = getattr(Charts(built, _verified[built]), plot)()
    if picture is None:
        why = " ".join(_verified[built].reasons) or _NEEDS.get(plot, "The simulation gave none.")
        raise InputError(f"this design has no {plot.replace('_', ' ')} to plot. {why}")
    return picture
