"""Choosing the scale, the supply voltage and the ties at which real resistors serve best.

Candidates are compared by a first-order estimate, and one that costs parts must be clearly better.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda.errors import InputError
from lpu_eda.options import Options
from lpu_eda.parts import catalogue, opamps
from lpu_eda.parts.pairs import LARGEST_CONDUCTANCE, SMALLEST_CONDUCTANCE, ResistorStock
from lpu_eda.parts.stock import stock_of
from lpu_eda.parts.supply_levels import REFERENCE, divided_levels, divider_for, reference_volts
from lpu_eda.sim.results import Target
from lpu_eda.system.scaling import Scaling, fit_scaling, round_down
from lpu_eda.system.system import System, relative_error
from lpu_eda.theory.network import EXACT, Network, Rounding
from lpu_eda.theory.preliminary import map_preliminary
from lpu_eda.theory.proposed import map_proposed
from lpu_eda.theory.sensitivity import Imperfections, scattered

# Op-amps cost money and speed, so a passive circuit is kept up to this rounding error.
_GOOD_IF_PASSIVE = 1e-3
# What the error must fall to, to be worth a scale for each node, a divider, or more resistors.
_WORTH_SCALING, _WORTH_DIVIDING, _WORTH_TYING = 0.7, 0.8, 0.9
# One node must not take more than a supply buffer gives.
_MOST_NODE_AMPS, _LARGEST_DIVIDED_SIEMENS = 8e-3, 5e-3
# Below this a conductance is thick film, in coarse steps.
_COARSE_SIEMENS = 2e-6
_HARMLESS_ROUNDING = 5e-4
_UNEVEN = 10
_TIE_SHARES = (0.003, 0.01, 0.03, 0.1)
# Beyond this each estimate takes a tenth of a second, so one share is tried.
_SEARCH_UP_TO_N = 200
_LADDER = np.geomspace(SMALLEST_CONDUCTANCE, 0.99 * LARGEST_CONDUCTANCE, 120)


@dataclass(frozen=True, eq=False)
class Fit:
    """One way to turn a system into conductances."""

    system: System
    options: Options
    scaling: Scaling
    volts: float
    """Of the supply nodes."""
    ties: float = 0.0
    """The share of each row's diagonal that goes to ground, as far as the row can give it."""
    lowered_for_tracks: bool = False

    def mapped(self, rounding: Rounding = EXACT) -> Network:
        matrix, rhs = self.scaling.conductances(self.system), self.scaling.currents(self.system)
        if self.options.design == "preliminary":
            return map_preliminary(matrix, rhs, self.volts, rounding)
        return map_proposed(matrix, rhs, self.volts, rounding, self.options.beta, self.ties)

    @cached_property
    def network(self) -> Network:
        """With the nearest pair of resistors for each conductance."""
        return self.mapped(Rounding(*[stock_for(self.options).nearest] * 4))

    def error_of(self, network: Network) -> float:
        """Infinite where the network is unstable or has a floating node."""
        try:
            np.linalg.cholesky(network.matrix())
            found = network.node_volts()[: self.system.n] / self.scaling.volts_per_unit
        except np.linalg.LinAlgError:
            return math.inf
        return relative_error(found, self.system.solution)

    @cached_property
    def rounding_error(self) -> float:
        return self.error_of(self.network)

    @property
    def likely_error(self) -> float:
        """The 95th percentile with real parts, without tracks."""
        return self._estimates[0]

    @property
    def likely_rounding(self) -> float:
        """What the misses of the smallest conductances usually do, whatever their signs."""
        return self._estimates[1]

    @property
    def demerit(self) -> float:
        """Every board has the nominal error, and the verdict is ten times as strict with it."""
        return self.likely_error + 10 * max(self.likely_rounding - _HARMLESS_ROUNDING, 0)

    @cached_property
    def _estimates(self) -> tuple[float, float]:
        try:
            parts, rounding = scattered(self.network, self._imperfections(), self._rounding_amps())
        except np.linalg.LinAlgError:
            return math.inf, math.inf
        sizes = Target(self.system.solution, self.scaling.volts_per_unit).sizes
        return float(np.percentile(sizes(parts + rounding), 95)), float(np.median(sizes(rounding)))

    def _imperfections(self) -> Imperfections:
        options, facts = self.options, opamps.opamp(self.options.opamp).facts
        ladder = _pair_tolerances(stock_for(options))
        divider = options.tolerance * math.sqrt(2) * (1 - self.volts / reference_volts())
        return Imperfections(
            tolerance=lambda siemens: np.interp(siemens, _LADDER, ladder),
            gain_tolerance=options.tolerance,
            supply_tolerance=math.hypot(catalogue.part(REFERENCE).facts["tolerance"], divider),
            offset_volts=facts["offset_volts"],
            bias_amps=facts.get("bias_amps", 0.0),
        )

    def _rounding_amps(self) -> Floats:
        """Only small conductances count: the palette can mend the miss of any other."""
        n, network, scaling = self.system.n, self.network, self.scaling
        nodal = network.matrix()
        built = nodal[:n, :n] - nodal[:n, n:] if network.is_mirrored else nodal
        sizes = np.abs(built)
        np.fill_diagonal(
            sizes, np.abs(nodal.diagonal(n) if network.is_mirrored else network.ground)
        )
        entries = (built - scaling.conductances(self.system)) * (sizes < _COARSE_SIEMENS)
        loads = network.currents()[:n] - scaling.currents(self.system)
        loads *= np.abs(network.supply[:n]) < _COARSE_SIEMENS
        return np.sqrt(entries**2 @ (scaling.volts_per_unit * self.system.solution) ** 2 + loads**2)


def stock_for(options: Options) -> ResistorStock:
    return ResistorStock(options.tolerance, options.exact)


def best_fit(system: System, options: Options) -> Fit:
    """Keeps the user's own scale unless unit-diagonal scaling is clearly better."""

    def tuned(diagonal: bool) -> Fit:
        scaling = fit_scaling(system, options.max_conductance, diagonal=diagonal)
        if (excess := np.abs(scaling.currents(system)).max() / _MOST_NODE_AMPS) > 1:
            scaling = replace(scaling, siemens=round_down(scaling.siemens / excess))
        return _tuned(Fit(system, options, scaling, reference_volts()))

    fit = tuned(options.scaling == "diagonal")
    good = not fit.network.active_elements and fit.rounding_error <= _GOOD_IF_PASSIVE
    if options.scaling == "auto" and not good:
        # The smallest rows also set the speed, so very uneven ones are balanced at any gain.
        uneven = np.diag(system.matrix).max() > _UNEVEN * np.diag(system.matrix).min()
        fit = _best([fit, tuned(diagonal=True)], 1.0 if uneven else _WORTH_SCALING)
    return _without_floating_nodes(fit)


def scaled_down(fit: Fit, factor: float) -> Fit:
    """The same with smaller conductances, which the tracks' resistance disturbs less."""
    scaling = replace(fit.scaling, siemens=round_down(fit.scaling.siemens / factor))
    return _tuned(Fit(fit.system, fit.options, scaling, reference_volts(), lowered_for_tracks=True))


def _tuned(fit: Fit) -> Fit:
    """A lower supply voltage needs larger conductances, which come in finer steps and grades."""
    amps = np.abs(fit.scaling.currents(fit.system))
    largest = min(4 * fit.options.max_conductance, _LARGEST_DIVIDED_SIEMENS)
    weakest = np.min(amps, where=amps > 0, initial=math.inf)
    levels, stock = [fit.volts], stock_of(fit.options.stock)
    for volts in divided_levels():
        if not all(stock.resistor(ohms, math.inf) for ohms in divider_for(volts) or ()):
            continue
        if weakest / levels[-1] < _COARSE_SIEMENS and amps.max() / volts <= largest:
            levels.append(volts)
    # Dropped loads all err the same way, which the estimate's random signs would understate.
    lost = [amps[amps / volts < SMALLEST_CONDUCTANCE / 2].sum() for volts in levels]
    levels = [
        v for v, gone in zip(levels, lost, strict=True) if gone <= lost[-1] + 0.1 * amps.sum()
    ]
    return _best((_tied(replace(fit, volts=volts)) for volts in levels), _WORTH_DIVIDING)


def _tied(fit: Fit) -> Fit:
    """Nodes and mirrors can shift together, held by little but the supply resistors."""
    if fit.options.design != "proposed" or fit.options.beta is not None:
        return fit
    shares = _TIE_SHARES if fit.system.n <= _SEARCH_UP_TO_N else _TIE_SHARES[2:3]
    best = _best((replace(fit, ties=share) for share in shares), 0.98)
    return _best([fit, best], _WORTH_TYING)


def _best(fits: Iterable[Fit], worth: float) -> Fit:
    """A later one wins only where it saves `1 - worth` of the error of the best so far."""
    best, *others = fits
    for fit in others:
        if math.isinf(best.demerit) or fit.demerit < best.demerit - (1 - worth) * best.likely_error:
            best = fit
    return best


@lru_cache(maxsize=8)
def _pair_tolerances(stock: ResistorStock) -> Floats:
    """At each step of the ladder. High resistances are made in coarse grades only."""
    return np.array(
        [
            math.hypot(*(part.facts["tolerance"] / part.facts["ohms"] for part in pair))
            / sum(1 / part.facts["ohms"] for part in pair)
            for pair in stock.pairs(_LADDER)
        ]
    )


def _without_floating_nodes(fit: Fit) -> Fit:
    empty = np.flatnonzero(~fit.network.matrix().any(axis=0))
    if len(empty):
        raise InputError(
            f"every conductance of row {empty[0] + 1} is too small to build at this scale; "
            "use --scaling diagonal"
        )
    return fit
