"""The three ways to the column sums: their parts, error and settling."""

from matplotlib.figure import Figure

from lpu_eda.design.variants.column_sums import with_measured_sums
from lpu_eda.options import COLUMN_SUMS
from lpu_eda.sim.assessment import Assessment
from lpu_eda.sim.nodal import NodalModel
from lpu_eda.sim.results import Target
from lpu_eda.studies import charts
from lpu_eda.studies.bench import SIMULATORS_OPAMP, Bench
from lpu_eda.studies.matrices import random_system
from lpu_eda.studies.rows import summarise_runs
from lpu_eda.studies.study import NODAL, Case, Extent, Row, Study, Tables

_PANELS = {
    "resistors": ("Parts", "Resistors"),
    "error_tolerances": ("With 0.1% resistors", "Median error (%)"),
    "settling_s": ("Settling to 1%", "Time (µs)"),
}


def cases(extent: Extent) -> list[Case]:
    return [
        Case(measure, way=way, n=n, engine=engine, seed=seed)
        for way in COLUMN_SUMS
        for n in extent.pick((5, 10, 20), (5, 10, 20, 50, 100))
        for engine, seed in extent.runs(4, 40, confirmed=n <= 10)
    ]


def measure(way: str, n: int, engine: str, seed: int) -> Tables:
    bench = Bench(random_system(n, seed), opamp=SIMULATORS_OPAMP, column_sums=way)
    row = {"resistors": len(bench.circuit.resistors), **bench.measure(engine, seed)}
    if engine == NODAL:
        row["error_tolerances"] = _with_tolerances(bench)
    return {"points": [row]}


def _with_tolerances(bench: Bench) -> float:
    """The median board. A measured sum also has the error of the resistor that senses it."""
    design = bench.solver
    target = Target(design.system.solution, design.scaling.volts_per_unit)
    found = Assessment(NodalModel(bench.circuit), target, design.options)
    if design.variant and design.options.column_sums == "mvm":
        found = with_measured_sums(found, design.variant.array, design.network, bench.netlist)
    return found.monte_carlo.median


def summarise(tables: Tables) -> list[Row]:
    means = "resistors", "opamps", "error_tolerances"
    return summarise_runs(tables["points"], "way", "n", means=means)


def plot(tables: Tables) -> Figure:
    labels = {way: f"{way}, mean" for way in COLUMN_SUMS}
    return charts.add_legend(charts.comparison(tables["points"], "way", labels, "mean", _PANELS))


_SHOWN = "way", "n", "engine", "mean_resistors", "mean_opamps", "mean_settling_s", "mean_error"
STUDY = Study(cases, summarise, {"": plot}, (*_SHOWN, "mean_error_tolerances", "gap_to_nodal"))
