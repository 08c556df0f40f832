"""Cells into rows: how many rows of each height, and then which cell stands where.

The second is simulated annealing. Many cells try a move at once, each as if the others stood still,
so that a step is a few operations on arrays and the work is linear in the number of cells.
"""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda.kicad.board.packed.cells import COLUMN, Cell, Indices
from lpu_eda.kicad.board.packed.links import Links, cells_by_net, pitch_of, without_rivals

# A row takes cells from this part of its height, and up to a millimetre more than it.
_SAME_CLASS, _HEADROOM = 0.75, 1.0
# What a trunk takes of a row's length, for its own width. It passes beneath a comb, but not a tile.
BESIDE_TILE, UNDER_COMB = 1.1, 0.3
COMB_STRETCH = 1.05
# The rest were tuned on the boards of docs/layout.md. A trunk costs this much of a lane.
_DOWN = 1.1
_MOST_STEPS, _STEPS_PER_CELL, _RECOUNT = 1200, 12, 25
_HOT, _COLD, _MOVING, _SWAPPING = 0.6, 0.05, 0.3, 0.7
# The cost of a row that is longer than the mean, and of pushing neighbours aside.
_LONG_ROW, _SHOVE = 0.1, 0.3
# Shortening the longest row narrows the board by about this part of it, as others come next.
_EVENING = 0.1


@dataclass
class Row:
    cells: list[int]
    """From left to right."""
    height: float
    flipped: bool = False
    """Its tiles are turned half round, and face the channel below."""


class Stock:
    """The cells' sizes and nets, as arrays."""

    def __init__(self, cells: Sequence[Cell], widths: Mapping[str, float]) -> None:
        self.cells, self.links = cells, Links.of(cells, widths)
        self.heights = np.array([cell.height for cell in cells])
        self.lengths = np.array(
            [cell.width + COLUMN if cell.tile else cell.width * COMB_STRETCH for cell in cells]
        )
        self.at_rim = np.array([cell.at_rim for cell in cells])
        self.is_tile = np.array([bool(cell.tile) for cell in cells])
        nets = cells_by_net(cells)
        sizes = np.array([len(found) for found in nets.values()], dtype=np.intp)
        self._members = np.array([cell for found in nets.values() for cell in found], dtype=np.intp)
        self._firsts = np.cumsum(sizes) - sizes
        # A net of many cells crosses a row in several places.
        crossings = 1 + np.sqrt(sizes) / 6 * (sizes > 3)
        self._pitches = crossings * [pitch_of(net, widths) for net in nets]

    def trunks(self, ys: Floats, levels: Floats) -> Floats:
        """The width of the trunks that cross each level, with the cells at `ys`."""

        def passed(ends: Floats, at: Floats) -> Floats:
            order = np.argsort(ends, kind="stable")
            return np.append(0.0, np.cumsum(self._pitches[order]))[np.searchsorted(ends[order], at)]

        tops, bottoms = (
            end.reduceat(ys[self._members], self._firsts) for end in (np.minimum, np.maximum)
        )
        return (passed(tops, levels) - passed(bottoms, levels + 1e-6)).clip(0)


class _FirstRows:
    """Cells of about one height share rows, and lower ones fill what they leave."""

    def __init__(self, stock: Stock, ys: Floats, width: float) -> None:
        self.stock, self.ys, self.width, self.free = stock, ys, width, ~stock.at_rim

    def from_the_top(self) -> list[Indices]:
        heights, ys, free = self.stock.heights, self.ys, self.free
        rim = np.flatnonzero(~free)
        rim = rim[np.argsort(heights[rim], kind="stable")]
        last = [self._filled(row, ys.max()) for row in self._cut(rim, self.width)]
        rows: list[Indices] = []
        while free.any():
            group = np.flatnonzero(free & (heights >= _SAME_CLASS * heights[free].max()))
            # What is left is better mixed in than given a row of its own, if it is little.
            if self.stock.lengths[free].sum() - self.stock.lengths[group].sum() < self.width * 0.8:
                group = np.flatnonzero(free)
            group = group[np.argsort(ys[group], kind="stable")]
            free[group] = False
            cut = self._cut(group, self._room(group[0], ys[group]))
            rows += [self._filled(row, ys[row].mean()) for row in cut]
        return sorted(rows, key=lambda row: ys[row].mean()) + last

    def _room(self, cell: int, levels: Floats) -> Floats:
        share = BESIDE_TILE if self.stock.is_tile[cell] else UNDER_COMB
        return np.maximum(self.width - share * self.stock.trunks(self.ys, levels), self.width / 3)

    def _cut(self, group: Indices, rooms: Floats | float) -> list[Indices]:
        """Into the fewest rows that hold it, equally full. The last group may overflow a little."""
        shares = self.stock.lengths[group] / rooms
        count = max(math.ceil(shares.sum() - 0.4 * (not self.free.any())), 1)
        rows = ((np.cumsum(shares) - shares / 2) * count / shares.sum()).astype(int)
        return [group[rows == row] for row in np.unique(rows)]

    def _filled(self, row: Indices, y: float) -> Indices:
        """With the tallest and nearest of the free cells."""
        heights, lengths, members = self.stock.heights, self.stock.lengths, row.tolist()
        room = self._room(row[0], np.array([y]))[0] - lengths[row].sum()
        wanted = np.flatnonzero(self.free)
        for cell in wanted[
            np.argsort(abs(self.ys - y)[wanted] / 40 - heights[wanted], kind="stable")
        ]:
            if lengths[cell] <= room:
                members.append(cell)
                self.free[cell], room = False, room - lengths[cell]
        return np.array(members, dtype=np.intp)


class _Moves(NamedTuple):
    """Each `a` goes to an x and a row. Where `b` is another cell, that goes to where a was."""

    a: Indices
    b: Indices
    x: Floats
    row: Indices


class Shelves:
    def __init__(self, stock: Stock, places: Floats, width: float) -> None:
        """`places` are where the cells' centres should be, in millimetres."""
        self.stock, self.width = stock, width
        self.xs, self.row = places[:, 0].copy(), np.zeros(len(places), dtype=np.intp)
        rows = _FirstRows(stock, places[:, 1], width).from_the_top()
        for index, members in enumerate(rows):
            self.row[members] = index
        self.heights = np.array([stock.heights[members].max() for members in rows])

    def levels(self, gap: float) -> Floats:
        """The middle of each row, with channels of the height `gap`."""
        return np.cumsum(self.heights + gap) - self.heights / 2

    def _line_up(self) -> tuple[Indices, Floats]:
        """Spreads each row evenly. Returns the cells row by row, and each row's length."""
        order = np.lexsort((self.xs, self.row))
        row, lengths = self.row[order], self.stock.lengths[order]
        totals = np.bincount(row, lengths, len(self.heights)).astype(float)
        along = np.cumsum(lengths) - lengths / 2 - (np.cumsum(totals) - totals)[row]
        self.xs[order] = (along * self.width / totals[row]).round(3)
        return order, totals

    def _trunks(self, widths: Floats | None = None) -> Floats:
        """What they take of each row. Their `widths` are estimated unless given."""
        stock, count = self.stock, len(self.heights)
        if widths is None:
            widths = stock.trunks(self.row.astype(float), np.arange(count, dtype=float))
        tiles, cells = (np.bincount(self.row, stock.lengths * w, count) for w in (stock.is_tile, 1))
        return (UNDER_COMB + (BESIDE_TILE - UNDER_COMB) * tiles / cells.clip(1)) * widths

    def copy(self) -> "Shelves":
        other = copy(self)
        other.xs, other.row = self.xs.copy(), self.row.copy()
        return other

    def anneal(self, gap: float, seed: int, last_part: float = 1.0) -> None:
        """The `last_part` of the cooling alone changes little."""
        random, count, levels = np.random.RandomState(seed), len(self.xs), self.levels(gap)
        spacing = math.sqrt(self.width * levels[-1] / count)
        pull = self.stock.links.pulls.sum() / count / 3 + 1e-3
        steps = min(_STEPS_PER_CELL * count, _MOST_STEPS)
        for step, warmth in enumerate(
            np.geomspace(_HOT, _COLD, steps)[-math.ceil(last_part * steps) :]
        ):
            order, lengths = self._line_up()
            if step % _RECOUNT == 0:
                trunks = self._trunks()
            moves = self._proposed(random, order, levels, spacing * (1 + 3 * warmth))
            costs = self._costs(moves, levels, lengths + trunks, _LONG_ROW * pull / (warmth + 0.2))
            good = costs < pull * spacing * warmth * random.standard_exponential(len(costs))
            made = np.flatnonzero(good)[without_rivals(moves.a[good], moves.b[good], count)]
            a, b = moves.a[made], moves.b[made]
            self.xs[b], self.row[b] = self.xs[a], self.row[a]
            self.xs[a], self.row[a] = moves.x[made], moves.row[made]
        self._line_up()

    def even_out(self, gap: float) -> None:
        """The longest row sets the board's width, so it gives cells away while that pays."""
        levels, trunks = self.levels(gap), self._trunks()
        for _ in range(4 * len(levels)):
            loads = self._line_up()[1] + trunks
            a, row, tracks = self._departures(int(loads.argmax()), levels)
            lengths = self.stock.lengths[a]
            won = np.minimum(loads.max() - loads[row] - lengths, lengths)
            gains = (_EVENING * levels[-1] * won - tracks) * (won > COLUMN)
            if gains.max(initial=0) <= 0:
                return
            self.row[a[gains.argmax()]] = row[gains.argmax()]

    def narrow(self, gap: float, trunk_widths: Floats, most: float) -> None:
        """Rows longer than `most` give cells away, whatever that costs, while others have room."""
        levels, trunks = self.levels(gap), self._trunks(trunk_widths)
        while (loads := self._line_up()[1] + trunks).max() > most:
            a, row, tracks = self._departures(int(loads.argmax()), levels)
            lengths = self.stock.lengths[a]
            if not (fits := loads[row] + lengths <= most).any():
                return
            costs = np.where(fits, tracks / np.minimum(lengths, loads.max() - most), np.inf)
            self.row[a[costs.argmin()]] = row[costs.argmin()]

    def _departures(self, home: int, levels: Floats) -> tuple[Indices, Indices, Floats]:
        """Each cell that may leave a row, with each row that takes it and the tracks' growth."""
        stock, ys = self.stock, _DOWN * levels
        movable = np.flatnonzero((self.row == home) & ~stock.at_rim)
        which, row = np.nonzero(stock.heights[movable, None] <= self.heights + _HEADROOM)
        a = movable[which]
        return a, row, stock.links.added((self.xs, ys[self.row]), a, a, self.xs[a], ys[row])

    def _proposed(
        self, random: np.random.RandomState, order: Indices, levels: Floats, reach: float
    ) -> _Moves:
        a = random.randint(len(order), size=max(int(_MOVING * len(order)), 8))
        leap, swap = random.rand(2, len(a))
        across, down = reach * (1 + 2 * (leap < 0.2)) * random.standard_normal((2, len(a)))
        x = (self.xs[a] + across).clip(0, self.width)
        row = np.searchsorted((levels[1:] + levels[:-1]) / 2, levels[self.row[a]] + down)
        # With the rows laid end to end and far apart, one search finds the nearest cell.
        line = self.row[order] * 4 * self.width + self.xs[order]
        b = order[np.searchsorted((line[1:] + line[:-1]) / 2, row * 4 * self.width + x)]
        swaps = (swap < _SWAPPING) & (self.row[b] == row)
        return _Moves(a, np.where(swaps, b, a), np.where(swaps, self.xs[b], x), row)

    def _costs(self, moves: _Moves, levels: Floats, loads: Floats, stiffness: float) -> Floats:
        (a, b, x, row), stock = moves, self.stock
        home, ys, over = self.row[a], _DOWN * levels, loads - loads.mean()
        longer = stock.lengths[a] - (a != b) * stock.lengths[b]
        costs = stock.links.added((self.xs, ys[self.row]), a, b, x, ys[row]) + _SHOVE * abs(longer)
        longer *= row != home
        for before, change in ((over[row], longer), (over[home], -longer)):
            costs += stiffness * (np.maximum(before + change, 0) ** 2 - np.maximum(before, 0) ** 2)
        for cell, to in ((a, row), (b, home)):
            too_tall = stock.heights[cell] > self.heights[to] + _HEADROOM
            costs[too_tall | stock.at_rim[cell] & (row != home)] = np.inf
        return costs

    def rows(self) -> list[Row]:
        """Two rows of tiles face each other and share their rails, and the first faces inwards."""
        stock = self.stock
        self.xs[[bool(cell.tile and cell.tile.master.at_edge) for cell in stock.cells]] = -1.0
        order = self._line_up()[0]
        groups = np.split(order, np.flatnonzero(np.diff(self.row[order])) + 1)
        rows = [Row(members.tolist(), float(stock.heights[members].max())) for members in groups]
        faces_up = False
        for row in reversed(rows):
            cells = [stock.cells[index] for index in row.cells]
            row.flipped = (faces_up or row is rows[0]) and not any(cell.at_rim for cell in cells)
            faces_up = not row.flipped and any(cell.tile and not cell.is_header for cell in cells)
        return rows
