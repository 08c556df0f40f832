"""The paper's three op-amps in the proposed design, on dense random systems."""

from matplotlib.figure import Figure

from lpu_eda.sim.nodal import NodalModel
from lpu_eda.studies import charts
from lpu_eda.studies.bench import PAPERS_OPAMP, SIMULATORS_OPAMP, Bench
from lpu_eda.studies.matrices import random_system
from lpu_eda.studies.rows import summarise_runs, with_ratio
from lpu_eda.studies.study import NODAL, Case, Extent, Row, Study, Tables

_PARTS = PAPERS_OPAMP, "LTC2050", "LTC6268"
_MODELS = tuple(f"{part}-LTspice" for part in _PARTS)


def cases(extent: Extent) -> list[Case]:
    return [
        Case(measure, opamp=opamp, n=n, engine=engine, seed=seed)
        for opamp in (*_PARTS, *_MODELS)
        for n in extent.pick((5, 10, 20), (5, 10, 20, 50, 100))
        for engine, seed in extent.runs(3, 230, confirmed=n <= 20)
    ]


def measure(opamp: str, n: int, engine: str, seed: int) -> Tables:
    """The step cannot excite a mode in which nodes move with their mirrors, but poles show it."""
    bench = Bench(random_system(n, seed), opamp=opamp)
    row = bench.measure(engine, seed)
    row.setdefault("error_equal_offsets", row["error"])
    if engine == NODAL and not NodalModel(bench.circuit).stability.stable:
        row["settling_s"] = None
    return {"points": [row]}


def summarise(tables: Tables) -> list[Row]:
    summary = summarise_runs(tables["points"], "opamp", "n")
    for names, base in ((_PARTS, PAPERS_OPAMP), (_MODELS, SIMULATORS_OPAMP)):
        rows = [row for row in summary if row["opamp"] in names]
        error = "p90_error_random_offsets" if names == _PARTS else "p90_error_equal_offsets"
        with_ratio(rows, "times_slower", "p90_settling_s", "n", opamp=base)
        with_ratio(rows, "times_less_exact", error, "n", opamp=base)
    return summary


def plot(tables: Tables) -> Figure:
    labels = {opamp: f"{opamp}, 90th percentile" for opamp in _PARTS}
    return charts.add_legend(charts.comparison(tables["points"], "opamp", labels, "p90"))


def plot_models(tables: Tables) -> Figure:
    """As the paper's simulator has them, where all copies share the model's offset."""
    labels = {opamp: f"{opamp}, 90th percentile" for opamp in _MODELS}
    shown = {
        "error_equal_offsets": ("With the model's own offset", "Error (%)"),
        "settling_s": ("Settling to 1%", "Time (µs)"),
    }
    return charts.add_legend(charts.comparison(tables["points"], "opamp", labels, "p90", shown))


_PLOTS = {"": plot, "ltspice": plot_models}
_SHOWN = "opamp", "n", "engine", "systems", "unsettled", "p90_settling_s", "times_slower"
STUDY = Study(cases, summarise, _PLOTS, (*_SHOWN, "p90_error", "times_less_exact", "gap_to_nodal"))
