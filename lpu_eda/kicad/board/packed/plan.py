"""The packed placement's steps in order, tried for a few widths of the board."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda.kicad.board.packed.cells import (
    COLUMN,
    Cell,
    bundles_of,
    comb,
    comb_cells,
    tile_cells,
)
from lpu_eda.kicad.board.packed.columns import Columns
from lpu_eda.kicad.board.packed.copper import Copper
from lpu_eda.kicad.board.packed.links import MOST_PINS, Links, cells_by_net
from lpu_eda.kicad.board.packed.placing import first_places
from lpu_eda.kicad.board.packed.rows import Row, Shelves, Stock
from lpu_eda.kicad.board.packed.trees import Router, Terminal
from lpu_eda.kicad.board.pieces import Pieces, unknown_of
from lpu_eda.kicad.board.rules import TEXT_LINE
from lpu_eda.kicad.board.sizes import aimed_area, excess, outline_size, squeezed, suits_every_maker
from lpu_eda.netlist import GROUND

_WIDTHS = np.geomspace(0.9, 1.5, 22)
# Trials go on while the board is too large: fewer for many cells, but more if it nearly fits.
_LEAST_TRIALS, _MOST_TRIALS, _CELLS_IN_ALL_TRIALS = 2, 40, 3600
_TRIALS_TO_FIT, _NEARLY_FITS, _HOPELESS = 5, 1.08, 1.15
# Later trials only stir the two best, by these last parts of the annealing in turn.
_FRESH_TRIALS, _STIRS = 12, (0.4, 0.002, 0.002)
# A board may come out this much larger than foreseen, so the aim keeps clear of a maker's limit.
_SURPRISE = 1.04
# A board counts as this much larger if a maker refuses it, and again if it exceeds the goal's area.
_FLAW = 1.1


class _Goal(NamedTuple):
    widths: Mapping[str, float]
    """Of the nets' tracks."""
    area: float
    """A board within this is small enough."""

    def cost(self, width: float, height: float) -> float:
        """The board's area, and more the further it is from being made."""
        size = outline_size(width, height)
        area, miss = math.prod(size), excess(size)
        flaws = (area > self.area) + (not suits_every_maker(size))
        return area * _FLAW**flaws * (1.5 * miss**2 if miss > 1 else 1)


class _Trial(NamedTuple):
    plan: Copper
    places: Floats
    """Of the cells, in the unit square."""
    shelves: Shelves
    gap: float
    cost: float

    @property
    def aim(self) -> float:
        """The width that it was made for."""
        return self.shelves.width


def packed_plan(pieces: Pieces, widths: Mapping[str, float]) -> Copper:
    """Each trial starts from the best so far, at another width."""
    cells, places = _placed_cells(pieces, widths)
    stock, goal = Stock(cells, widths), _Goal(widths, aimed_area(pieces.netlist))
    first = _shelves(stock, goal, places, _likely_side(stock, places), 1.0, ())
    trials = [_tried(*first, goal, 0)]
    while True:
        best, count = min(trials, key=lambda trial: trial.cost), len(trials)
        if count >= _trials_worth(best, goal.area):
            return best.plan
        if count >= _FRESH_TRIALS:
            start, part = _leader(trials, count % 2), _STIRS[count % len(_STIRS)]
            trials.append(_tried(start.shelves.copy(), start.gap, goal, count, part))
            continue
        side, aims = math.sqrt(best.plan.width * best.plan.height), [t.aim for t in trials[-8:]]
        stretch = fmean(trial.plan.width / trial.aim for trial in trials)
        trials.append(_tried(*_shelves(stock, goal, best.places, side, stretch, aims), goal, count))


def _leader(trials: Sequence[_Trial], rank: int) -> _Trial:
    """Of the trials for one width, only the best is ranked."""
    ranked: dict[float, _Trial] = {}
    for trial in sorted(trials, key=lambda trial: trial.cost):
        ranked.setdefault(trial.aim, trial)
    return [*ranked.values()][min(rank, len(ranked) - 1)]


def _trials_worth(best: _Trial, enough: float) -> int:
    miss = excess(size := outline_size(best.plan.width, best.plan.height))
    if miss > _HOPELESS:
        return 1
    if 1 < miss < _NEARLY_FITS:
        return _TRIALS_TO_FIT
    most = min(_CELLS_IN_ALL_TRIALS // len(best.places), _MOST_TRIALS)
    return max(most * (miss > 1 or math.prod(size) > enough), _LEAST_TRIALS)


def _tried(shelves: Shelves, gap: float, goal: _Goal, seed: int, last_part: float = 1.0) -> _Trial:
    shelves.anneal(gap, seed, last_part)
    shelves.even_out(gap)
    trial = _trial(shelves, gap, goal)
    width, height = trial.plan.width, trial.plan.height
    most = squeezed(width)
    if not excess(outline_size(width, height)) > 1 >= excess(outline_size(most, height)):
        return trial
    # A few long rows keep it from being made, and now their trunks are known.
    narrower, trunks = shelves.copy(), np.zeros(len(shelves.heights))
    crossing = trial.plan.columns.trunks
    trunks[np.unique(shelves.row)] = [COLUMN * sum(t.columns for t in row) for row in crossing]
    narrower.narrow(gap, trunks, most)
    return min(trial, _trial(narrower, gap, goal), key=lambda trial: trial.cost)


def _trial(shelves: Shelves, gap: float, goal: _Goal) -> _Trial:
    plan, levels = _routed(shelves, gap, goal.widths), shelves.levels(gap)
    places = shelves.xs / shelves.width, levels[shelves.row] / (levels[-1] + gap)
    return _Trial(plan, np.column_stack(places), shelves, gap, goal.cost(plan.width, plan.height))


def _placed_cells(pieces: Pieces, widths: Mapping[str, float]) -> tuple[list[Cell], Floats]:
    """A resistor goes to the lower of its nodes, so that each net reaches out one way alone."""
    tiles, bundles = tile_cells(pieces), bundles_of(pieces)
    nodes = [node for grid in pieces.placed_as("grid") for node in grid.block.params["nodes"]]
    nodes += [part.nets["1"] for piece in pieces.placed_as("header") for part in piece.others]
    cells = tiles + comb_cells(bundles, {node: unknown_of(node) for node in nodes}, tiles)
    places = first_places(cells, Links.of(cells, widths))
    at = {cell.node: place for cell, place in zip(cells, places, strict=True)}
    cells = tiles + comb_cells(bundles, {node: at[node][1] for node in nodes}, tiles)
    return cells, np.array([*places[: len(tiles)], *(at[c.node] for c in cells[len(tiles) :])])


def _likely_side(stock: Stock, places: Floats) -> float:
    """Of a square that holds the cells, and tracks whose length grows with it."""
    tracks = float(stock.links.area(places).sum()) * 0.8
    solid = 1.15 * float(stock.lengths @ (stock.heights + TEXT_LINE))
    return (tracks + math.sqrt(tracks**2 + 4 * solid)) / 2


def _shelves(
    stock: Stock, goal: _Goal, places: Floats, side: float, stretch: float, tried: Sequence[float]
) -> tuple[Shelves, float]:
    """At the untried width that leaves the least of its rows empty, with a channel's height.

    A board is expected to come out wider than its aim by the factor `stretch`.
    """
    widths = (side * _WIDTHS).clip(stock.lengths.max()).tolist()
    fresh = [width for width in widths if all(abs(width / other - 1) > 0.01 for other in tried)]
    found = [Shelves(stock, places * (w, side**2 / w), w) for w in fresh or widths]
    solids = {s: (s.heights + TEXT_LINE).sum() * s.width for s in found}
    lanes = max(side**2 / stretch - min(solids.values()), 0.0)

    def cost(shelves: Shelves) -> float:
        width, height = stretch * shelves.width, solids[shelves] / shelves.width
        height += lanes / math.sqrt(side * shelves.width)
        return goal.cost(_SURPRISE * width, _SURPRISE * height)

    best = min(found, key=cost)
    return best, TEXT_LINE + lanes / best.width / len(best.heights)


def _routed(shelves: Shelves, gap: float, widths: Mapping[str, float]) -> Copper:
    rows, width, xs = shelves.rows(), shelves.width, shelves.xs
    cells = _with_sorted_teeth(shelves.stock.cells, xs.tolist())
    levels = np.cumsum([gap / 2, *(row.height + gap for row in rows)]).tolist()
    nodes = {cell.node for cell in cells}
    verticals = Router(levels, width).route(_terminals(cells, rows, xs), widths, nodes)
    columns = Columns(cells, rows, verticals)
    columns.assign(xs, width)
    return Copper(columns, verticals, widths)


def _with_sorted_teeth(cells: Sequence[Cell], xs: Sequence[float]) -> list[Cell]:
    """Each tooth towards the side on which its net lies, unless that net runs everywhere."""
    middles = {
        net: fmean(xs[index] for index in found)
        for net, found in cells_by_net(cells).items()
        if len(found) <= MOST_PINS
    }
    return [
        cell
        if cell.tile
        else comb(cell.node, sorted(cell.pins, key=lambda pin: middles.get(pin.net, x)))
        for cell, x in zip(cells, xs, strict=True)
    ]


def _terminals(cells: Sequence[Cell], rows: Sequence[Row], xs: Floats) -> dict[str, list[Terminal]]:
    nets = defaultdict(list)
    for index, row in enumerate(rows):
        for member in row.cells:
            cell = cells[member]
            left = max(float(xs[member]) - cell.width / 2, 0.0)
            for pin in cell.pins:
                offset, channels = pin.offset, range(index, index + 2)
                if cell.tile and not cell.is_header:
                    offset = cell.columns - offset if row.flipped else offset
                    channels = channels[1:] if row.flipped else channels[:1]
                nets[pin.net].append(Terminal(pin, index, left + offset * COLUMN, channels))
    return {net: found for net, found in nets.items() if net not in (GROUND, "")}
