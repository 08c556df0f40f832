"""How the circuit gets to its answer: the step response, the poles and the passes."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from lpu_eda._support.arrays import Floats
from lpu_eda.figures.plots.axes import (
    decade_ticks,
    error_text,
    legend_above,
    name_plot,
    prefixed_unit,
)
from lpu_eda.figures.style import BLUE, COLOURS, FAINT, GREY, INK, ORANGE, SHADE, new_figure
from lpu_eda.sim.results import SETTLING_BAND, Poles, StepResponse
from lpu_eda.theory.response import Response
from lpu_eda.units import part_value, quantity

_MOST_TRACES = 12
_MOST_POINTS = 600
# Faster poles belong to a pad behind an ohm or so, and would crowd out the rest.
_FASTEST_SHOWN = 2e11
_LEAST_DISTANCE, _LEAST_RESIDUAL = 1e-3, 1e-16


def step_response(
    step: StepResponse,
    settling_s: float | None,
    bounds: tuple[Response, Response] | None,
    *,
    driven: bool,
) -> Figure:
    """`bounds` are the paper's fastest and slowest response, which assume ideal supplies."""
    end = _time_shown(step, settling_s, bounds)
    scale, unit = prefixed_unit(end, "s")
    rows = _rows_until(step.times_s, end)
    times, volts = step.times_s[rows] / scale, step.volts[rows]
    largest = float(np.max(np.abs(step.final_volts)))
    figure = new_figure(height=3.3)
    traces, distance = figure.subplots(2, sharex=True)
    name = "Node less mirror" if driven else "Node voltage"
    _draw_traces(traces, times, volts, step.final_volts, SETTLING_BAND * largest, name)
    worst = np.max(np.abs(volts - step.final_volts), axis=1) / (largest or 1.0)
    distance.plot(times, np.maximum(worst, 1e-9), color=BLUE, ls="-", label="Simulated")
    _draw_band(distance, float(np.nanmax(worst)))
    if settling_s is not None:
        label = f"Settled at {quantity(settling_s, 's')}"
        distance.plot(settling_s / scale, SETTLING_BAND, "o", color=INK, ls="", label=label)
    if bounds:
        _draw_bounds(distance, bounds, end, scale)
    source = "drive" if driven else "supply"
    distance.set(xlim=(0, end / scale), xlabel=f"Time from the {source} step ({unit})")
    legend_above(figure, 2 if bounds else 3)
    return figure


def _time_shown(
    step: StepResponse, settling_s: float | None, bounds: tuple[Response, Response] | None
) -> float:
    if not settling_s:
        return float(step.times_s[-1])
    slowest = bounds[1].settling_time() if bounds else 0.0
    return max(min(1.6 * settling_s, float(step.times_s[-1])), 1.15 * slowest)


def _rows_until(times: Floats, end: float) -> np.ndarray:
    count = min(int(np.searchsorted(times, end)) + 1, len(times))
    return np.unique(np.linspace(0, count - 1, _MOST_POINTS).round().astype(int))


def _draw_traces(
    axes: Axes, times: Floats, volts: Floats, finals: Floats, band: float, name: str
) -> None:
    """Of many nodes, an even sample from the lowest to the highest."""
    ranks = np.unique(np.linspace(0, len(finals) - 1, _MOST_TRACES).round().astype(int))
    nodes = np.argsort(finals, kind="stable")[ranks]
    corners = np.array([(0, -band), (times[-1], -band), (times[-1], band), (0, band)])
    strips = [corners + np.array([0, final]) for final in finals[nodes]]
    axes.add_collection(PolyCollection(strips, facecolors="#d0d0d0", linewidths=0))
    lines = [np.column_stack([times, volts[:, node]]) for node in nodes]
    axes.add_collection(LineCollection(lines, colors=COLOURS, linewidths=0.7))
    axes.autoscale_view()
    if not np.any(np.abs(volts) > 1e-6):
        axes.set_ylim(-0.5, 0.5)
    axes.locator_params("y", nbins=5)
    sample = f"\n{len(nodes)} of {len(finals)} nodes" if len(nodes) < len(finals) else ""
    axes.set_ylabel(f"{name} (V){sample}")


def _draw_band(axes: Axes, worst: float) -> None:
    top = 2 * min(max(worst, 1.0), 1e3)
    axes.axhspan(_LEAST_DISTANCE, SETTLING_BAND, color=SHADE, linewidth=0, label="1% band")
    axes.set(yscale="log", ylim=(_LEAST_DISTANCE, top), ylabel="Furthest from final")
    decade_ticks(axes.yaxis, _LEAST_DISTANCE, top, error_text, 5)


def _draw_bounds(axes: Axes, bounds: tuple[Response, Response], end: float, scale: float) -> None:
    times = np.linspace(0, end, 200)
    styles = ("lower", GREY, ":"), ("upper", ORANGE, "--")
    for bound, (name, colour, dashes) in zip(bounds, styles, strict=True):
        distance = np.maximum(bound.deviation(times), 1e-9)
        label = f"Predicted {name} bound, ideal parts"
        axes.plot(times / scale, distance, color=colour, linestyle=dashes, label=label)


def poles(simulated: Poles, predicted: Poles, *, complete: bool = True) -> Figure:
    """Both axes are logarithmic away from zero, since the poles span many decades."""
    figure = new_figure(height=2.4)
    axes = figure.subplots()
    simulated = simulated[simulated.real > -_FASTEST_SHOWN]
    both = np.concatenate([simulated, predicted])
    sizes = np.abs(both.real[both.real != 0]) if np.any(both.real) else np.ones(1)
    least = max(math.floor(math.log10(sizes.min())), math.ceil(math.log10(sizes.max())) - 9)
    _signed_decades(axes, "x", both.real, least)
    _signed_decades(axes, "y", np.concatenate([both.imag, -both.imag]), least, symmetric=True)
    axes.axhline(0, color=FAINT, linewidth=0.5, zorder=1)
    axes.axvline(0, color=INK, linewidth=0.5)
    axes.axvspan(0, axes.get_xlim()[1], color=SHADE, linewidth=0, label="Unstable")
    if len(predicted):
        look: dict[str, Any] = {"ms": 5.0, "mfc": "none", "mec": ORANGE, "mew": 0.6}
        axes.plot(predicted.real, predicted.imag, "o", ls="", label="Paper's equation", **look)
    if len(simulated):
        label = "Circuit" if complete else "Circuit, slowest only"
        axes.plot(simulated.real, simulated.imag, "x", ls="", mec=BLUE, mew=0.7, label=label)
    axes.set(xlabel="Real part (1/s)", ylabel="Imaginary part (rad/s)")
    legend_above(figure, 3)
    return figure


def _signed_decades(
    axes: Axes, name: str, values: Floats, least: int, *, symmetric: bool = False
) -> None:
    """Linear within 10 to the power `least` of zero."""
    unit = 10.0**least
    below, above = (max(float(np.max(sign * values)), 0) for sign in (-1, 1))
    low, high = -2.5 * max(below, unit), 2.5 * max(above, unit if symmetric else 0.35 * unit)
    decades = [math.floor(math.log10(max(end, unit / 10) / unit)) + 1 for end in (-low, high)]
    # Labels side by side need more room than labels above each other.
    stride = sum(decades) // (8 if symmetric else 6) + 1
    ticks = [-unit * 10**power for power in range(stride - 1, decades[0], stride)][::-1]
    ticks += [0.0, *(unit * 10**power for power in range(stride - 1, decades[1], stride))]
    getattr(axes, f"set_{name}scale")("symlog", linthresh=unit)
    axis = getattr(axes, f"{name}axis")
    axis.set_ticks(ticks, [part_value(tick).replace("-", "−") for tick in ticks])
    axis.set_minor_locator(NullLocator())
    axes.set(**{f"{name}lim": (low, high)})


def convergence(refinement: Mapping[str, Any], name: str) -> Figure:
    """The residual after each pass, on each simulated board and without one."""
    figure = new_figure()
    axes, runs = figure.subplots(), [board["residuals"] for board in refinement["boards"]]
    alone = np.maximum([1, *refinement["residuals_without_board"]], _LEAST_RESIDUAL)
    axes.semilogy(alone, "--", color=GREY, label="Without a board")
    label = f"On {len(runs)} simulated boards" if len(runs) > 1 else "On a simulated board"
    for index, run in enumerate(runs):
        values = np.maximum([1, *run], _LEAST_RESIDUAL)
        axes.semilogy(values, "o-", color=BLUE, ms=2.5, label=None if index else label)
    axes.set(xlabel="Pass", ylabel="Residual", xlim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    low, high = axes.get_ylim()
    decade_ticks(axes.yaxis, low, high, lambda tick: f"$10^{{{np.log10(tick):.0f}}}$")
    name_plot(axes, name)
    legend_above(figure, 2)
    return figure
