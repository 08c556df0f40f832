"""A system turned into a circuit of real parts."""

import json
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from lpu_eda._support.files import Files
from lpu_eda._support.progress import Progress, silent
from lpu_eda.design.fitting import Fit, best_fit, stock_for
from lpu_eda.design.limits import require_within_part_limit
from lpu_eda.design.notes import dropped_entries, dropped_loads, rounding_notes, scale_notes
from lpu_eda.design.palette import choose_palette
from lpu_eda.design.product import Soldered
from lpu_eda.design.search import Search, advised, optimized
from lpu_eda.design.sourcing import sourced, stock_notes, tightened
from lpu_eda.design.tracks import built_for_tracks
from lpu_eda.design.variants import Variant, design_variant
from lpu_eda.host.addressing import describe
from lpu_eda.netlist import Netlist, Wiring
from lpu_eda.options import Options, require_type
from lpu_eda.parts import opamps
from lpu_eda.parts.pairs import ResistorStock
from lpu_eda.parts.resistors import require_grade
from lpu_eda.parts.supply_levels import reference_volts
from lpu_eda.sim.assessment import Assessment, assess
from lpu_eda.sim.results import Target, Verification
from lpu_eda.sim.verify import verify_assessment
from lpu_eda.storage.board_files import host_files
from lpu_eda.storage.description import Description
from lpu_eda.storage.design_file import design_record
from lpu_eda.system.scaling import Scaling
from lpu_eda.system.system import System
from lpu_eda.theory.counts import counts_record
from lpu_eda.theory.dynamics import Dynamics
from lpu_eda.theory.network import Network
from lpu_eda.units import counted

_FROM_THE_REST: Any = None


@dataclass(frozen=True, eq=False)
class Design(Soldered):
    """The fixed solver for one system."""

    kind: ClassVar[str] = "fixed"

    system: System
    options: Options
    scaling: Scaling
    network: Network
    """The conductances that the chosen resistors really give."""
    rounding_error: float
    """The error that rounding alone causes; infinite where it makes the network unstable."""
    _: KW_ONLY
    fit: Fit = _FROM_THE_REST
    stock: ResistorStock = _FROM_THE_REST
    search: Search | None = None
    """What `--optimize` tried."""
    variant: Variant | None = None
    """Memristor cells, or another way to the column sums."""

    def __post_init__(self) -> None:
        if self.fit is _FROM_THE_REST:
            fit = Fit(self.system, self.options, self.scaling, self.network.supply_volts)
            object.__setattr__(self, "fit", fit)
        if self.stock is _FROM_THE_REST:
            object.__setattr__(self, "stock", stock_for(self.options))

    @property
    def target(self) -> Target:
        return Target(self.system.solution, self.scaling.volts_per_unit)

    @cached_property
    def netlist(self) -> Netlist:
        from lpu_eda.circuits.elaborate import elaborate
        from lpu_eda.circuits.plan import plan_solver

        options = self.options
        if self.variant:
            wired = self.variant.netlist
        else:
            wired = elaborate(plan_solver(self.network, options.opamp, self.stock, options.adcs))
        return sourced(tightened(wired, options.tighten, options.stock), options.stock)

    @cached_property
    def why_no_board(self) -> str | None:
        return (self.variant and self.variant.why_no_board) or super().why_no_board

    @property
    def dropped_entries(self) -> list[tuple[int, int]]:
        return dropped_entries(self.fit, self.network)

    @property
    def dropped_loads(self) -> list[int]:
        return dropped_loads(self.fit, self.network)

    @property
    def notes(self) -> list[str]:
        """What was assumed, scaled or left out on the way from the input to the circuit."""
        fit, error = self.fit, self.rounding_error
        return [
            *self.system.notes,
            *scale_notes(fit, self.network, error),
            *(self.variant.notes if self.variant else rounding_notes(fit, error)),
            *stock_notes(self.netlist, self.options.stock),
        ]

    def verify(
        self,
        options: Options | None = None,
        *,
        wiring: Wiring | None = None,
        progress: Progress = silent,
    ) -> Verification:
        """With its own board's tracks, unless `wiring` gives others."""
        options, wiring = options or self.options, wiring or self.wiring
        own = wiring is self.wiring and replace(options, engine=self.options.engine) == self.options
        if own:
            assessment = self.assess().for_engine(options.engine)
        else:
            assessment = assess(self.netlist, self.target, options, wiring)
        run = self.variant.verify if self.variant else verify_assessment
        found = run(assessment, self.netlist, progress)
        if wiring is None:
            note = f"The figures leave out the tracks of a board, since {self.why_no_board}."
            found = replace(found, notes=(*found.notes, note))
        if self.variant:
            return found
        return advised(self, found, partial(design_solver, self.system), self.search, progress)

    def with_effort(self, effort: float) -> "Design":
        """The same scale and ties, with parts chosen at another rate of price against error."""
        return _tightening(_from_fit(self.fit, effort), self.options.tighten)

    def assess(self) -> Assessment:
        """As it would be built, tracks included, in the nodal model. Each figure is found once."""
        return self._assessment

    @cached_property
    def _assessment(self) -> Assessment:
        return assess(self.netlist, self.target, self.options, self.wiring)

    def caption_lines(self) -> tuple[str, ...]:
        reading = (
            "Each x[i] is the voltage on net x<i> divided by its volts per unit, in the report."
            if self.scaling.is_diagonal
            else f"Each x[i] is the voltage on net x<i> divided by {self.scaling.volts:g} V."
        )
        unknowns = counted(self.n, "unknown")
        return f"Solves Ax = b for {unknowns}, in the {self.options.design} design.", reading

    def files(self) -> Files:
        record = design_record(self.system, self.options, self.scaling.volts_per_unit, self.netlist)
        readout = host_files(self._readout(), self.netlist) if self.options.adcs else {}
        variant = self.variant.files() if self.variant else {}
        return {"design.json": json.dumps(record) + "\n", **readout, **variant}

    def record(self) -> dict[str, Any]:
        bandwidth = opamps.opamp(self.options.opamp).facts["gbw_hz"]
        return {
            **super().record(),
            "scaling": {
                "siemens_per_unit": self.scaling.siemens,
                "volts": self.scaling.volts,
                "diagonal": self.scaling.is_diagonal,
                "weights": self.scaling.weights.tolist(),
            },
            "ties": {
                "share_of_diagonal": self.fit.ties,
                "rows": int(np.count_nonzero(self.network.ground[: self.n] > 0)),
            },
            "dropped_entries": self.dropped_entries,
            "dropped_loads": self.dropped_loads,
            "theory": Dynamics(self.network, bandwidth).as_record(),
            "counts": counts_record(self.network),
            **(self.variant.record() if self.variant else {}),
        }

    def _readout(self) -> Description:
        board = describe(self.netlist, self.name, self.n, self.options.design, self.options.opamp)
        return replace(board, volts_per_unit=tuple(self.scaling.volts_per_unit.tolist()))


def design_solver(
    system: System, options: Options | None = None, *, progress: Progress = silent
) -> Design | Any:
    """Scales the system and chooses its resistors.

    With `options.driven` the result is a `DrivenDesign`, which builds and verifies alike. It is
    typed as `Any`, so that callers who never ask for one need not rule it out.
    """
    options = Options() if options is None else options
    require_type(system, System, "design_solver takes a System from load_system")
    require_type(options, Options, "design_solver takes its choices as Options")
    require_grade(options.tolerance)
    opamps.opamp(options.opamp)
    require_within_part_limit(system, options.design)
    if variant := design_variant(system, options):
        if variant.why_no_board:
            return _varied(variant)
        return built_for_tracks(variant.fit, lambda fit: _varied(Variant(fit)))
    if options.driven:
        from lpu_eda.design.driven import design_driven

        return design_driven(system, options)
    progress("Choosing the scale and the parts")
    # References belong to the finished design, so --tighten has no say in the search.
    design = _plain(system, replace(options, tighten=()))
    if options.optimize:
        best, search = optimized(design, partial(_plain, system), progress)
        design = replace(best)
        # With the layout and the figures that the search has found.
        vars(design).update(vars(best), search=search)
    return _tightening(design, options.tighten)


def _plain(system: System, options: Options) -> Design:
    return built_for_tracks(best_fit(system, options), _from_fit)


def design_at_scale(system: System, scaling: Scaling, options: Options) -> Design:
    """At the caller's scale and with the paper's own D, as the paper's experiments need."""
    return _with_pairs(Fit(system, options, scaling, reference_volts()))


def _design(
    fit: Fit,
    options: Options,
    network: Network,
    stock: ResistorStock,
    variant: Variant | None = None,
) -> Design:
    chosen = fit.system, options, fit.scaling, network, fit.error_of(network)
    return Design(*chosen, fit=fit, stock=stock, variant=variant)


def _from_fit(fit: Fit, effort: float | None = None) -> Design:
    if fit.options.exact:
        return _with_pairs(fit)
    network, stock, opamp = choose_palette(
        fit.mapped, fit.scaling.volts_per_unit, fit.options, effort
    )
    options = fit.options if opamp == fit.options.opamp else replace(fit.options, opamp=opamp)
    return _design(fit, options, network, stock)


def _varied(variant: Variant) -> Design:
    options = variant.fit.options
    return _design(variant.fit, options, variant.network, stock_for(options), variant=variant)


def _with_pairs(fit: Fit) -> Design:
    return _design(fit, fit.options, fit.network, stock_for(fit.options))


def _tightening(design: Design, references: tuple[str, ...]) -> Design:
    if not references:
        return design
    return replace(design, options=replace(design.options, tighten=references))
