"""What the studies' plots share. A dot is one system, a line their statistic, a cross ngspice."""

from collections.abc import Mapping, Sequence
from string import ascii_lowercase
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator

from lpu_eda.figures.style import COLUMN_INCHES, INK, PAGE_INCHES, new_figure, series
from lpu_eda.studies.rows import column, grouped, is_fraction, statistic, where
from lpu_eda.studies.study import NGSPICE, NODAL, Row

MICRO, PERCENT = 1e6, 100.0
SIZE_LABEL, TIME_LABEL = "Unknowns $n$", "Time from the step (µs)"
PAPER_LINE: dict[str, Any] = {"color": INK, "linestyle": ":", "linewidth": 0.9}
Panels = Mapping[str, tuple[str, str]]
"""For each column that is plotted, its panel's title and the label of its axis."""
ERROR_AND_SETTLING: Panels = {
    "error": ("No offsets", "Error (%)"),
    "error_random_offsets": ("Independent offsets", "Error (%)"),
    "settling_s": ("Settling to 1%", "Time (µs)"),
}
_ROW_INCHES = 2.2
_ROUNDING = 1e-5


def panels(*titles: str, columns: int = 2) -> tuple[Figure, list[Axes]]:
    """Lettered axes across a page, or one alone in a column."""
    columns = min(columns, len(titles))
    rows = len(titles) // columns
    figure = new_figure(PAGE_INCHES if columns > 1 else COLUMN_INCHES, 0.3 + _ROW_INCHES * rows)
    figure.set_layout_engine("constrained", h_pad=0.05, w_pad=0.05)
    every = list(figure.subplots(rows, columns, squeeze=False).flat)
    for axes, letter, title in zip(every, ascii_lowercase, titles, strict=False):
        axes.set_title(f"({letter}) {title}" if len(titles) > 1 else title, loc="left")
        axes.grid(axis="y")
    return figure, every


def scaled(rows: Sequence[Row], name: str) -> list[float]:
    """A column as plotted: errors in percent, and times and the like in millionths."""
    return [_factor(name) * value for value in column(rows, name)]


def trend(
    axes: Axes, rows: Sequence[Row], x: str, y: str, *, kind: str, index: int, label: str = ""
) -> None:
    """One series. Zeros and rounding errors get no dot, but count in the statistic."""
    least = _ROUNDING * max(column(rows, y), default=0)
    style, drawn = series(index), [row for row in rows if (row.get(y) or 0) > least]
    dots, crosses = where(drawn, engine=NODAL), where(drawn, engine=NGSPICE)
    faint: dict[str, Any] = {
        "color": style["color"],
        "alpha": 0.3,
        "markersize": 3,
        "markeredgewidth": 0,
    }
    axes.plot(column(dots, x), scaled(dots, y), linestyle="", marker=".", **faint)
    groups = grouped(where(rows, engine=NODAL), x)
    line = [row for at, group in groups if (row := {**at, y: statistic(group, y, kind)})[y]]
    axes.plot(column(line, x), scaled(line, y), label=label, zorder=3, **style)
    if crosses:
        cross: dict[str, Any] = {
            "color": INK,
            "markersize": 3.5,
            "markeredgewidth": 0.5,
            "label": "ngspice",
        }
        axes.plot(column(crosses, x), scaled(crosses, y), linestyle="", marker="x", **cross)


def log_x(axes: Axes, ticks: Sequence[float], label: str = SIZE_LABEL) -> None:
    axes.set(xscale="log", xlabel=label)
    marked = sorted(set(ticks))
    axes.set_xticks(marked, [f"{tick:g}" for tick in marked])
    axes.xaxis.set_minor_locator(NullLocator())


def log_y(axes: Axes, label: str) -> None:
    axes.set(yscale="log", ylabel=label)
    low, high = axes.get_ylim()
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,)))
    if high < 200 * low or low > 2e-5:
        axes.yaxis.set_major_formatter(FuncFormatter(_plain))
    axes.yaxis.set_minor_formatter(NullFormatter())


def from_zero(axes: Axes, label: str) -> None:
    axes.set(ylim=(0, 1.05 * axes.get_ylim()[1]), ylabel=label)


def add_legend(figure: Figure, columns: int = 6) -> Figure:
    """One entry for each label, above the axes."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    order = sorted(entries, key=lambda label: label == "ngspice")
    handles = [entries[label] for label in order]
    figure.legend(handles, order, loc="outside upper center", ncols=columns, columnspacing=1.4)
    return figure


def comparison(
    rows: Sequence[Row],
    by: str,
    labels: dict[Any, str],
    kind: str,
    shown: Panels = ERROR_AND_SETTLING,
    *,
    x: str = "n",
    x_label: str = SIZE_LABEL,
) -> Figure:
    """Panels side by side, each with a series for each value of `by`."""
    figure, every = panels(*(title for title, _ in shown.values()), columns=len(shown))
    for axes, (y, (_, y_label)) in zip(every, shown.items(), strict=True):
        for index, (value, label) in enumerate(labels.items()):
            trend(axes, where(rows, **{by: value}), x, y, kind=kind, index=index, label=label)
        log_x(axes, column(rows, x), x_label)
        log_y(axes, y_label)
    return figure


def _factor(name: str) -> float:
    if name.endswith(("_s", "_siemens", "_joules")):
        return MICRO
    return PERCENT if is_fraction(name) else 1.0


def _plain(value: float, _place: int) -> str:
    return f"{value:,.0f}" if value >= 1 else f"{value:.12f}".rstrip("0")
