"""The preliminary against the proposed design, on the same dense random systems."""

from matplotlib.figure import Figure

from lpu_eda.options import DESIGNS
from lpu_eda.studies import charts
from lpu_eda.studies.bench import Bench
from lpu_eda.studies.matrices import elements, random_system
from lpu_eda.studies.rows import column, summarise_runs, where, with_ratio
from lpu_eda.studies.study import NODAL, Case, Extent, Row, Study, Tables
from lpu_eda.studies.switches import BANKS, BARE, SWITCHES

_LABELS = {design: f"{design.capitalize()} design, median" for design in DESIGNS}
_ELEMENTS = {BARE: "Op-amps alone", SWITCHES: "With three switches", BANKS: "With the banks too"}
# The preliminary design has about n squared op-amps.
_CONFIRMED_UP_TO = {"proposed": 50, "preliminary": 10}


def cases(extent: Extent) -> list[Case]:
    return [
        Case(measure, element=element, design=design, n=n, engine=engine, seed=seed)
        for element in _ELEMENTS
        for design in DESIGNS
        for n in extent.pick((5, 10, 20), (5, 10, 20, 50, 100))
        for engine, seed in extent.runs(4, 80, confirmed=n <= _CONFIRMED_UP_TO[design])
    ]


def measure(design: str, n: int, engine: str, seed: int, element: str = BARE) -> Tables:
    system = random_system(n, seed)
    row = Bench(system, design, element=element).measure(engine, seed)
    return {"points": [{"r_max_siemens": float(elements(system).max()), **row}]}


def summarise(tables: Tables) -> list[Row]:
    means = "r_max_siemens", "opamps"
    summary = summarise_runs(tables["points"], "element", "design", "n", means=means)
    # One or two systems in ngspice are too few for a ratio.
    nodal = where(summary, engine=NODAL)
    with_ratio(nodal, "times_slower", "median_settling_s", "element", "n", design="proposed")
    return summary


def plot(tables: Tables) -> Figure:
    rows = where(tables["points"], element=BARE)
    return charts.add_legend(charts.comparison(rows, "design", _LABELS, "median"))


def plot_elements(tables: Tables) -> Figure:
    figure, every = charts.panels(*_ELEMENTS.values(), columns=3)
    for axes, element in zip(every, _ELEMENTS, strict=True):
        axes.sharey(every[0])
        for index, (design, label) in enumerate(_LABELS.items()):
            rows = where(tables["points"], element=element, design=design)
            charts.trend(axes, rows, "n", "settling_s", kind="median", index=index, label=label)
        charts.log_x(axes, column(tables["points"], "n"))
    for axes in every:
        charts.log_y(axes, "Settling to 1% (µs)")
    return charts.add_legend(figure)


def plot_r_max(tables: Tables) -> Figure:
    rows = where(tables["points"], element=BARE, design="proposed", engine=NODAL)
    figure, (axes,) = charts.panels("Dense random systems, each and their mean")
    charts.trend(axes, rows, "n", "r_max_siemens", kind="mean", index=0)
    axes.set(xlabel=charts.SIZE_LABEL, xlim=(0, None), xticks=sorted(set(column(rows, "n"))))
    charts.from_zero(axes, r"$R_\mathrm{max}$ (µS)")
    return figure


_PLOTS = {"": plot, "elements": plot_elements, "r-max": plot_r_max}
_SHOWN = "element", "design", "n", "engine", "systems", "unsettled", "median_settling_s"
STUDY = Study(cases, summarise, _PLOTS, (*_SHOWN, "times_slower", "max_error", "gap_to_nodal"))
