"""The figures that a build writes, and the one that stands for a design in a notebook."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from lpu_eda.design.product import Product, Soldered
from lpu_eda.figures import diagrams
from lpu_eda.figures.picture import Picture

if TYPE_CHECKING:
    from lpu_eda.design.fixed import Design
    from lpu_eda.design.programmable import Machine
    from lpu_eda.sim.results import Verification

Named = Iterator[tuple[str, Picture | None]]


def overview(subject: Product) -> Picture:
    """The first of its circuit figures."""
    return next(picture for _, picture in _CIRCUITS[subject.kind](subject) if picture)


def design_figures(subject: Product, verification: "Verification") -> dict[str, str]:
    """SVG text by file name."""
    named = [*_CIRCUITS[subject.kind](subject), *_results(subject, verification)]
    return {f"{name}.svg": picture.svg() for name, picture in named if picture}


def _array(subject: Product) -> Named:
    if subject.options.design == "proposed":
        yield "crosspoint", diagrams.crosspoint(subject)
        if subject.options.cells != "memristor":
            yield "mirrored-network", diagrams.mirrored_network(subject)
    else:
        yield "triangle", diagrams.triangle(subject)
        yield "supply-network", diagrams.supply_network(subject)


def _fixed(design: "Design") -> Named:
    yield from _array(design)
    yield "network", diagrams.network(design)
    yield from _conductances(design)


def _driven(design: Soldered) -> Named:
    yield "drive", diagrams.drive(design)
    yield from _conductances(design)


def _conductances(design: Soldered) -> Named:
    from lpu_eda.figures.charts import conductance_map, pair_conductances

    if design.network.active_elements:
        yield "negative-resistance", diagrams.negative_resistance(design)
    yield "conductance-map", conductance_map(design)
    if design.network.is_mirrored:
        yield "pair-conductances", pair_conductances(design)


def _programmable(machine: "Machine") -> Named:
    yield from _array(machine)
    if machine.mvm:
        yield "crosspoint-mvm", diagrams.crosspoint(machine, mode="mvm")
    for state in diagrams.STATES:
        yield f"element-{state}", diagrams.element(machine, state=state)
    yield "rhs-switch", diagrams.rhs_switch(machine)


_CIRCUITS: dict[str, Callable[[Any], Named]] = {
    "fixed": _fixed,
    "driven": _driven,
    "programmable": _programmable,
}


def _results(subject: Product, verification: "Verification") -> Named:
    from lpu_eda.figures.charts import Charts

    charts = Charts(subject, verification)
    yield "solution", charts.solution()
    yield "monte-carlo", charts.monte_carlo()
    yield "error-budget", charts.error_budget()
    yield "step-response", charts.step_response()
    yield "poles", charts.poles()
    yield "convergence", charts.convergence()
    yield "price", charts.price()
