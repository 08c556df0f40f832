"""Where a design's conductances lie, and which of them need op-amps."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from lpu_eda._support.arrays import Floats
from lpu_eda.figures.plots.axes import (
    decade_ticks,
    index_axis,
    legend_above,
    name_plot,
    prefixed_unit,
    whole_decades,
)
from lpu_eda.figures.style import BLUE, INK, ORANGE, new_figure
from lpu_eda.theory.network import Network
from lpu_eda.units import quantity

_MOST_PIXELS = 100
_MOST_NAMED_NODES = 8
_MOST_MARKED_PIXELS = 32


def conductance_map(network: Network, name: str) -> Figure:
    """Laid out as the cross-point array. In a large one, a pixel shows the largest of a block."""
    block = math.ceil(network.n / _MOST_PIXELS)
    table = _table(network)
    rim = max(1, network.size // block // 14)
    sizes, negative = (_pixels(values, network, block, rim) for values in (abs(table), table < 0))
    low, high = whole_decades(sizes[sizes > 0].min(), sizes.max())
    figure = new_figure(height=3.0)
    axes = figure.subplots()
    shades = colormaps["viridis_r"].with_extremes(bad="white")
    built = np.ma.masked_equal(sizes, 0)
    image = axes.imshow(built, shades, LogNorm(low, high), aspect="auto", interpolation="nearest")
    bar = figure.colorbar(image, fraction=0.045, pad=0.03)
    decade_ticks(bar.ax.yaxis, low, high, lambda siemens: quantity(siemens, "S"))
    name_plot(axes, name)
    _mark_negative(axes, negative)
    _name_lines(axes, network, block, rim)
    if block > 1:
        axes.set_xlabel(f"Each pixel is the largest of {block} × {block} conductances")
    return figure


def _table(network: Network) -> Floats:
    supplies = np.maximum(np.stack([network.supply, -network.supply], axis=1), 0)
    return np.block([[network.coupling, supplies], [network.ground, np.zeros(2)]])


def _pixels(table: np.ndarray, network: Network, block: int, rim: int) -> np.ndarray:
    """The ground row and any supply columns are `rim` pixels wide, to stay in sight."""
    starts = [
        i + half for half in range(0, network.size, network.n) for i in range(0, network.n, block)
    ]
    rows = [*starts, *[network.size] * rim]
    columns = [*rows, *[network.size + 1] * rim]
    pixels = np.maximum.reduceat(np.maximum.reduceat(table, rows, axis=0), columns, axis=1)
    return pixels if network.supply.any() else pixels[:, : len(starts)]


def _mark_negative(axes: Axes, negative: np.ndarray) -> None:
    rows, columns = np.nonzero(negative)
    if not len(rows):
        return
    size = min(6, 90 / len(negative))
    edge = 0.7 if len(negative) <= _MOST_MARKED_PIXELS else 0
    face, label = "white" if edge else ORANGE, "Negative: an element with op-amps"
    look: dict[str, Any] = {"ls": "", "mfc": face, "mec": INK, "mew": edge}
    axes.plot(columns, rows, "o", ms=max(size, 1), **look)
    axes.plot([], [], "o", ms=max(size, 4), label=label, **look)
    legend_above(axes.figure, 1)


def _name_lines(axes: Axes, network: Network, block: int, rim: int) -> None:
    n, half = network.n, math.ceil(network.n / block)
    signs = ("", "-") if network.is_mirrored else ("",)
    if network.size <= _MOST_NAMED_NODES:
        names = [f"${sign}x_{{{i}}}$" for sign in signs for i in range(1, n + 1)]
        ticks = list(map(float, range(network.size)))
    else:
        names = [f"${sign}x_1$ to ${sign}x_{{{n}}}$" for sign in signs]
        ticks = [(index + 0.5) * half - 0.5 for index in range(len(signs))]
    end = half * len(signs) - 0.5
    supplies = (
        {end + rim / 2: "$x_s^+$", end + 1.5 * rim: "$x_s^-$"} if network.supply.any() else {}
    )
    axes.set_xticks([*ticks, *supplies], [*names, *supplies.values()])
    axes.set_yticks([*ticks, end + rim / 2], [*names, "GND"])
    if len(names) < network.size:
        for label in axes.get_yticklabels()[:-1]:
            label.set(rotation=90, verticalalignment="center")
    for border in {half - 0.5, end}:
        axes.axhline(border, color=INK, linewidth=0.5)
        axes.axvline(border, color=INK, linewidth=0.5)
    axes.spines[:].set_visible(True)
    axes.tick_params(length=0)


def pair_conductances(network: Network) -> Figure:
    """The proposed design's conductance from each node to its mirror."""
    pairs = np.diag(network.coupling, network.n)
    positive = np.diag(network.passive_coupling(), network.n)
    scale, unit = prefixed_unit(float(max(positive.max(), -pairs.min())) or 1e-6, "S")
    figure = new_figure(height=2.0)
    axes = figure.subplots()
    for rows, siemens, colour, marker, name in (
        (positive > 0, positive, BLUE, "s", "Resistor"),
        (pairs < 0, pairs, ORANGE, "v", "Element with op-amps"),
        (pairs == 0, pairs, INK, "x", "Open"),
    ):
        if rows.any():
            at, heights = np.flatnonzero(rows) + 1, siemens[rows] / scale
            axes.vlines(at, 0, heights, colour, linewidth=min(1, 60 / network.n))
            size = 3.5 if network.n <= 50 else 1.5
            axes.plot(
                at, heights, marker, color=colour, ls="", ms=size, label=f"{name} ({len(at)})"
            )
    axes.axhline(0, color=INK, linewidth=0.5)
    axes.set_ylabel(f"$k_{{i,n+i}}$ ({unit})")
    index_axis(axes, network.n, "Row $i$")
    legend_above(figure, 3)
    return figure
