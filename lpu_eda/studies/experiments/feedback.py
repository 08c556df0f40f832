"""The proposed design against the feedback circuit, on the size study's systems of density 0.5."""

from matplotlib.figure import Figure

from lpu_eda.studies import charts
from lpu_eda.studies.bench import FEEDBACK, Bench
from lpu_eda.studies.experiments.size import FAMILIES
from lpu_eda.studies.matrices import at_r_max
from lpu_eda.studies.rows import summarise_runs, with_ratio
from lpu_eda.studies.study import Case, Extent, Row, Study, Tables

_FAMILY = FAMILIES["half"]
# The paper does not give the baseline's input resistors. Ours are the largest that carry b.
_WITH_1K, _1K_SIEMENS = f"{FEEDBACK}, 1k", 1e-3
_LABELS = {
    "proposed": "Proposed design, mean",
    FEEDBACK: "Feedback circuit, mean",
    _WITH_1K: "The same with 1 kΩ inputs",
}
_CONFIRMED_UP_TO = 50


def cases(extent: Extent) -> list[Case]:
    return [
        Case(measure, design=design, n=n, engine=engine, seed=seed)
        for design in _LABELS
        for n in extent.pick(_FAMILY.sizes[:3], _FAMILY.sizes)
        for engine, seed in extent.runs(3, 200, confirmed=n <= extent.pick(20, _CONFIRMED_UP_TO))
    ]


def measure(design: str, n: int, engine: str, seed: int) -> Tables:
    system, _ = at_r_max(n, seed, _FAMILY.density, _FAMILY.r_max, "reshaped")
    loaded = Bench(system, FEEDBACK, input_siemens=_1K_SIEMENS)
    bench = loaded if design == _WITH_1K else Bench(system, design)
    return {"points": [bench.measure(engine, seed)]}


def summarise(tables: Tables) -> list[Row]:
    summary = summarise_runs(tables["points"], "design", "n", means=["opamps"])
    with_ratio(summary, "times_slower", "mean_settling_s", "n", design="proposed")
    return with_ratio(summary, "times_less_exact", "mean_error", "n", design="proposed")


def plot(tables: Tables) -> Figure:
    return charts.add_legend(charts.comparison(tables["points"], "design", _LABELS, "mean"))


_SHOWN = "design", "n", "engine", "systems", "mean_settling_s", "times_slower", "mean_error"
STUDY = Study(cases, summarise, {"": plot}, (*_SHOWN, "mean_error_random_offsets", "gap_to_nodal"))
