"""Power and energy of the two designs and the feedback circuit, on dense random systems."""

from matplotlib.figure import Figure

from lpu_eda.sim.nodal import NodalModel
from lpu_eda.sim.operating import power_drawn
from lpu_eda.studies import charts
from lpu_eda.studies.bench import FEEDBACK, Bench
from lpu_eda.studies.matrices import random_system
from lpu_eda.studies.rows import grouped, statistics, with_ratio
from lpu_eda.studies.study import NODAL, Case, Extent, Row, Study, Tables

_LABELS = {
    "proposed": "Proposed design, median",
    "preliminary": "Preliminary design, median",
    FEEDBACK: "Feedback circuit, median",
}
_PANELS = {
    "power_watts": ("From all supplies", "Power (W)"),
    "resistors_watts": ("In the resistors alone", "Power (W)"),
    "energy_joules": ("Until settled to 1%", "Energy (µJ)"),
}


def cases(extent: Extent) -> list[Case]:
    return [
        Case(measure, design=design, n=n, engine=NODAL, seed=seed)
        for design in _LABELS
        for n in extent.pick((5, 10, 20), (5, 10, 20, 50, 100))
        for seed in extent.seeds(4, 80)
    ]


def measure(design: str, n: int, engine: str, seed: int) -> Tables:
    """The power at the solution, for the time that it takes. Nothing is programmed or read."""
    bench = Bench(random_system(n, seed), design)
    model = NodalModel(bench.circuit)
    power, settling_s = power_drawn(model), model.step_response(bench.nets).settling_s
    row = {
        "opamps": len(bench.circuit.opamps),
        "settling_s": settling_s,
        "power_watts": power.watts,
        "resistors_watts": power.resistor_watts,
        "energy_joules": None if settling_s is None else power.watts * settling_s,
    }
    return {"points": [row]}


def summarise(tables: Tables) -> list[Row]:
    summary = []
    for setting, rows in grouped(tables["points"], "design", "n", "engine"):
        summary.append({**setting, "systems": len(rows)})
        for name in ("opamps", "settling_s", *_PANELS):
            summary[-1] |= statistics(rows, name, "median")
    with_ratio(summary, "times_the_power", "median_power_watts", "n", design="proposed")
    return with_ratio(summary, "times_the_energy", "median_energy_joules", "n", design="proposed")


def plot(tables: Tables) -> Figure:
    figure = charts.comparison(tables["points"], "design", _LABELS, "median", _PANELS)
    return charts.add_legend(figure)


_SHOWN = "design", "n", "systems", "median_power_watts", "median_energy_joules"
STUDY = Study(cases, summarise, {"": plot}, (*_SHOWN, "times_the_power", "times_the_energy"))
