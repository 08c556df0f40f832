"""How near the circuit comes to the exact solution, and why it comes no nearer."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lpu_eda._support.arrays import Floats
from lpu_eda.figures.plots.axes import (
    LIMIT_LINE,
    SMALLEST_ERROR,
    decade_ticks,
    error_text,
    index_axis,
    legend_above,
    name_plot,
    plottable_errors,
    power_of_ten,
    whole_decades,
)
from lpu_eda.figures.style import BLUE, FAINT, GREY, INK, ORANGE, SHADE, new_figure
from lpu_eda.sim.results import BudgetLine, MonteCarlo


def solution(found: Floats, exact: Floats, source: str, name: str) -> Figure:
    """`source` names what gave `found`."""
    figure = new_figure(height=2.7)
    values, errors = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    index, size = np.arange(1, len(exact) + 1), 4.5 if len(exact) <= 40 else 2.0
    largest = float(np.max(np.abs(exact)))
    scale, power = power_of_ten(largest)
    values.axhline(0, color=FAINT, linewidth=0.5)
    values.plot(
        index, exact / scale, "o", ls="", ms=size, mfc="none", mec=INK, mew=0.6, label="Exact"
    )
    values.plot(index, found / scale, "+", ls="", ms=size, mec=ORANGE, mew=0.8, label=source)
    values.set_ylabel(f"$x_i${power}")
    name_plot(values, name)
    values.margins(y=0.12)
    _draw_errors(errors, (found - exact) / (largest or 1.0), size)
    index_axis(errors, len(exact), "Unknown $i$")
    legend_above(figure, 2)
    return figure


def _draw_errors(axes: Axes, errors: Floats, size: float) -> None:
    reach = max(float(np.max(np.abs(errors))), SMALLEST_ERROR)
    scale, unit = (1e-6, "ppm") if reach < 1e-3 else (1e-2, "%")
    index = np.arange(1, len(errors) + 1)
    axes.axhline(0, color=FAINT, linewidth=0.5)
    axes.vlines(index, 0, errors / scale, BLUE, linewidth=size / 6)
    axes.plot(index, errors / scale, "o", ls="", color=BLUE, ms=size / 2)
    axes.set(ylim=(-1.2 * reach / scale, 1.2 * reach / scale), ylabel=f"Error ({unit})")
    axes.locator_params("y", nbins=4)


def monte_carlo(samples: MonteCarlo, limit: float | None, label: str) -> Figure:
    errors = plottable_errors(samples.errors)
    low, high = _error_range(errors, limit)
    figure = new_figure(height=2.1)
    axes = figure.subplots()
    counts, edges = np.histogram(errors, np.geomspace(low, high, 49))
    axes.stairs(counts, edges, fill=True, facecolor=SHADE, edgecolor=GREY, linewidth=0.6)
    marks = ("Median", samples.median, BLUE, "--"), ("95th percentile", samples.p95, ORANGE, "-.")
    for name, error, colour, dashes in marks:
        text = f"{name} {error_text(error)}"
        axes.axvline(float(plottable_errors(error)), color=colour, linestyle=dashes, label=text)
    _error_axis(axes, low, high, limit, label)
    axes.set_ylabel(f"Boards, of {len(errors):,}")
    axes.locator_params("y", integer=True, nbins=5)
    legend_above(figure, 3)
    return figure


def _budget_label(line: BudgetLine) -> str:
    basis, *conditions = line.basis.split(", ")
    return f"{', '.join([line.cause.capitalize(), *conditions])}\n({basis})"


def error_budget(lines: Sequence[BudgetLine], limit: float | None, label: str) -> Figure:
    lines = sorted(lines, key=lambda line: line.error)
    errors = plottable_errors([line.error for line in lines])
    low, high = _error_range(errors, limit)
    figure = new_figure(height=0.6 + 0.3 * len(lines))
    axes = figure.subplots()
    rows = np.arange(len(lines))
    axes.barh(rows, errors - low, 0.55, left=low, color=BLUE)
    axes.set_yticks(rows, [_budget_label(line) for line in lines], linespacing=1.0)
    axes.tick_params("y", length=0, labelsize=7)
    for row, line in enumerate(lines):
        text = error_text(line.error) if line.error >= SMALLEST_ERROR else "none"
        axes.text(1.02, row, text, va="center", transform=axes.get_yaxis_transform())
    _error_axis(axes, low, high, limit, label, most_ticks=4)
    axes.grid(axis="x")
    if limit is not None:
        legend_above(figure, 1)
    return figure


def _error_range(errors: Floats, limit: float | None) -> tuple[float, float]:
    ends = plottable_errors([errors.min(), errors.max(), limit or errors.max()])
    return whole_decades(ends.min(), ends.max())


def _error_axis(
    axes: Axes, low: float, high: float, limit: float | None, label: str, most_ticks: int = 6
) -> None:
    if limit is not None:
        text = f"Limit {error_text(limit)}"
        axes.axvline(float(plottable_errors(limit)), label=text, **LIMIT_LINE)
    axes.set(xscale="log", xlim=(low, high), xlabel=label)
    decade_ticks(axes.xaxis, low, high, error_text, most_ticks)
