"""D as beta times the largest column sum of |A|, beside the minimal D, which has no beta."""

from matplotlib.figure import Figure

from lpu_eda.figures.style import series
from lpu_eda.studies import charts
from lpu_eda.studies.bench import Bench
from lpu_eda.studies.matrices import random_system
from lpu_eda.studies.rows import summarise_runs, where, with_ratio
from lpu_eda.studies.study import NODAL, Case, Extent, Row, Study, Tables

_SIZES = 10, 20


def cases(extent: Extent) -> list[Case]:
    return [
        Case(measure, n=n, beta=beta, engine=engine, seed=seed)
        for n in _SIZES
        for beta in (None, *extent.pick((0.5, 1.0, 2.0, 4.0), (0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 4.0)))
        for engine, seed in extent.runs(2, 20, confirmed=True)
    ]


def measure(n: int, beta: float | None, engine: str, seed: int) -> Tables:
    return {"points": [Bench(random_system(n, seed), beta=beta).measure(engine, seed)]}


def summarise(tables: Tables) -> list[Row]:
    summary = summarise_runs(tables["points"], "n", "beta")
    return with_ratio(summary, "times_slower", "mean_settling_s", "n", beta=None)


def plot(tables: Tables) -> Figure:
    rows = [row for row in tables["points"] if row["beta"]]
    labels = {n: f"$n$ = {n}, mean" for n in _SIZES}
    figure = charts.comparison(rows, "n", labels, "mean", x="beta", x_label=r"$\beta$")
    for index, n in enumerate(_SIZES):
        minimal = where(tables["summary"], n=n, beta=None, engine=NODAL)
        style = {**charts.PAPER_LINE, "color": series(index)["color"]}
        for axes, name in zip(figure.axes, charts.ERROR_AND_SETTLING, strict=True):
            for level in charts.scaled(minimal, f"mean_{name}"):
                axes.axhline(level, **style, label=f"$n$ = {n}, minimal $D$")
    return charts.add_legend(figure)


_SHOWN = "n", "beta", "engine", "systems", "mean_settling_s", "times_slower", "mean_error"
STUDY = Study(cases, summarise, {"": plot}, (*_SHOWN, "gap_to_nodal"))
