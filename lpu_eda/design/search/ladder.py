"""Finds the cheapest design that passes, or else the most exact.

For a given worth of accuracy in dollars, the palette picks the best of every kind of part. So the
search has one dimension, a ladder of such worths, and each rung is a whole design to simulate.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeVar

from lpu_eda._support.progress import Progress, silent
from lpu_eda.design.search.trial import Buildable, Redesign, Trial
from lpu_eda.errors import InputError
from lpu_eda.options import Options

# A rung's effort is two to its power.
_LOWEST, _DEFAULT, _HIGH, _HIGHEST = -13, -1, 5, 8
_HALVINGS = 4
_SCALE_STEP = 4
_CONDUCTANCE_RANGE = 1e-5, 2e-2
# Above this many parts each rung takes seconds.
_FINE_UP_TO = 2000
_MOST_PARTS = 40_000

Design = TypeVar("Design", bound=Buildable)


class Search:
    def __init__(self, design: Buildable, redesign: Redesign, progress: Progress = silent) -> None:
        self.start = self.base = Trial.built(design)
        """The design as it is, and the one at the best scale, on which the ladder stands."""
        self.redesign, self.progress = redesign, progress
        self.options: Options = design.options
        self.rungs: dict[float, Trial] = {}
        self.chosen: Trial | None = None
        self._variants: dict[tuple[tuple[str, Any], ...], Trial | None] = {}

    @property
    def trials(self) -> list[Trial]:
        others = filter(None, self._variants.values())
        return list(dict.fromkeys([self.start, *others, *self.rungs.values()]))

    def variant(self, **changes: Any) -> Trial | None:
        """What the same command gives with other flags; None if it would be refused."""
        key = tuple(changes.items())
        if key not in self._variants:
            try:
                trial = Trial.built(self.redesign(replace(self.options, **changes)))
                # Asking for the verdict simulates it here, where a refusal is caught.
                self._variants[key] = trial if trial.verdict else None
            except InputError:
                self._variants[key] = None
        return self._variants[key]

    def scales(self) -> Iterator[float]:
        """More conductance means finer steps and better grades; less spares op-amps and tracks."""
        start, limit = self.start, self.options.max_error
        factors = []
        if math.isinf(start.p95) or self.options.is_given("max_conductance"):
            factors.append(1 / _SCALE_STEP)
        is_coarse = start.design.rounding_error > min(limit, start.p95 / 4)
        if is_coarse or self.options.max_conductance < Options().max_conductance:
            factors.append(_SCALE_STEP)
        for factor in factors:
            siemens = float(f"{factor * self.options.max_conductance:.3g}")
            if _CONDUCTANCE_RANGE[0] <= siemens <= _CONDUCTANCE_RANGE[1]:
                yield siemens

    def climb(self) -> None:
        """Tries what it takes to know the best design."""
        if self.start.verdict == "pass":
            self._descend()
            return
        if not self.options.is_given("max_conductance"):
            scaled = (self.variant(max_conductance=siemens) for siemens in self.scales())
            better = [trial for trial in scaled if trial and trial.improves_on(self.start)]
            self.base = min([self.start, *better], key=lambda trial: trial.merit)
        high = self._top()
        if high is not None and self._passes(high):
            self._halve(_DEFAULT - 4, high)
        elif self._is_small:
            # Where the error levels off, a cheaper design is often as good.
            self._rung(_HIGH - 3)

    def fill_in(self) -> None:
        """Adds rungs for the plot that are too far from the best one to compete with it."""
        if any(trial.verdict == "pass" for trial in self.trials):
            lowest = min((rung for rung in self.rungs if self._passes(rung)), default=_DEFAULT)
            rungs = range(_HIGH, math.ceil(max(lowest + 2, _DEFAULT)), -2)
        else:
            rungs = range(_DEFAULT if self._is_small else _DEFAULT + 2, _DEFAULT - 7, -2)
        for rung in rungs[:: 1 if self._is_small else 2]:
            self._rung(rung)

    def best(self, *, routed: bool = True) -> Trial:
        """Candidates are routed in turn, until one is on its own tracks what it seemed to be."""
        while self.chosen is None:
            best = min([self.base, *self.rungs.values()], key=lambda trial: trial.merit)
            if best.is_routed or not routed:
                return best
            rung = next(rung for rung, trial in self.rungs.items() if trial is best)
            self.progress("Routing the best design so far")
            if self.base.design.layout and not best.design.layout:
                del self.rungs[rung]
                continue
            built = self.rungs[rung] = Trial.built(best.design)
            # Its own board changes the figures a little, which is no reason to route the rest.
            if built.verdict == best.verdict and math.isfinite(built.p95):
                self.chosen = min(self.base, built, key=lambda trial: trial.merit)
        return self.chosen

    @property
    def _is_small(self) -> bool:
        return len(self.base.design.netlist.components) <= _FINE_UP_TO

    def _top(self) -> float | None:
        """The finest parts may load or slow the op-amps, and then a lower rung is the top."""
        for rung in range(_HIGH, _DEFAULT - 1, -3):
            if (top := self._rung(rung)) and math.isfinite(top.p95):
                break
        else:
            return None
        if rung < _HIGH or top.verdict == "pass" or not self._is_small:
            return rung
        # Up there the price doubles for little, so that little must be more than the samples' luck.
        if (higher := self._rung(_HIGHEST)) and higher.merit < (top.merit[0], 0.9 * top.p95):
            return _HIGHEST
        self.rungs.pop(_HIGHEST, None)
        return rung

    def _descend(self) -> None:
        """From a design that passes, down to where two rungs in a row do not."""
        step, failures = 1 if self._is_small else 2, 0
        for rung in range(_DEFAULT, _LOWEST - 1, -step):
            if (failures := 0 if self._passes(rung) else failures + 1) >= 2 and rung < _DEFAULT - 2:
                break
        passing = [rung for rung in self.rungs if self._passes(rung)]
        if passing and self._is_small:
            # Prices jump by a line at a time, so the rungs between are worth a look.
            best = min(passing, key=lambda rung: self.rungs[rung].usd)
            for quarter in (-6, -5, -3, -2, -1, 1, 2):
                self._rung(best + quarter / 4)

    def _halve(self, low: float, high: float) -> None:
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (low, middle) if self._passes(middle) else (middle, high)

    def _passes(self, rung: float) -> bool:
        return bool((trial := self._rung(rung)) and trial.verdict == "pass")

    def _rung(self, rung: float) -> Trial | None:
        if rung not in self.rungs:
            self.progress(f"Trying other parts: design {len(self.trials) + 1}")
            try:
                self.rungs[rung] = self.base.beside(self.base.design.with_effort(2.0**rung))
            except InputError:
                return None
        return self.rungs[rung]


def optimized(
    design: Design, redesign: Redesign, progress: Progress = silent
) -> tuple[Design, Search]:
    """`design` and `redesign` give plain designs, whatever their options say."""
    if (parts := len(design.netlist.components)) > _MOST_PARTS:
        raise InputError(f"--optimize weighs the price of a board, and none holds {parts:,} parts")
    search = Search(design, redesign, progress)
    if not design.options.exact:
        search.climb()
        search.fill_in()
    return search.best().design, search
