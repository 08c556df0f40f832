"""Gives every vertical a column that is its own in the channels that it enters.

That alone makes each channel routable. Tiles stand first, with gaps for the trunks that cross their
row. Then, row by row from the top, trunks keep their column where they can, combs stretch until
each tooth has one, and the other trunks take the nearest. There is always one further to the right,
so nothing can fail. A set of columns is the bits of an integer.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.optimize import isotonic_regression

from lpu_eda._support.arrays import Floats
from lpu_eda.kicad.board.geometry import steps_up
from lpu_eda.kicad.board.packed.cells import COLUMN, Cell, Pin
from lpu_eda.kicad.board.packed.rows import BESIDE_TILE, COMB_STRETCH, UNDER_COMB, Row
from lpu_eda.kicad.board.packed.teeth import Choices, Spread, at_or_after, at_or_before, lined_up
from lpu_eda.kicad.board.packed.trees import Lane, Vertical
from lpu_eda.kicad.board.sizes import squeezed

# The detours, in columns, that are worth it to save a jog and to stay within the board's width.
_JOG, _OVERHANG = 16, 150


def _port_offset(cell: Cell, port: Vertical, row: Row) -> int:
    """In columns from the tile's left edge."""
    assert port.pin
    if cell.is_header:
        return round(port.pin.ways[bool(port.upper)][-1][0] / COLUMN)
    return cell.columns - port.pin.offset if row.flipped else port.pin.offset


def _side_by_side(centres: Floats, widths: Floats, room: float) -> Floats:
    """The left edges nearest to what is wanted, for things in this order that may not overlap."""
    before = np.cumsum(widths) - widths
    shifts = isotonic_regression(centres - widths / 2 - before, weights=widths).x
    lefts: Floats = before + shifts.clip(0.0, max(room - widths.sum(), 0.0))
    return lefts


def _bits(first: int, count: int) -> int:
    return (1 << count) - 1 << first


class Columns:
    def __init__(
        self, cells: Sequence[Cell], rows: Sequence[Row], verticals: Sequence[Vertical]
    ) -> None:
        self.cells, self.rows = cells, rows
        self.ports = {vertical.pin: vertical for vertical in verticals if vertical.pin}
        self.trunks: list[list[Vertical]] = [[] for _ in rows]
        for vertical in verticals:
            if not vertical.pin:
                self.trunks[vertical.row].append(vertical)
        self.in_row, self.in_channel = [0] * len(rows), [0] * (len(rows) + 1)
        self.lefts: dict[Cell, int] = {}
        """Of each tile, and where each comb would like to begin."""
        self.combs: dict[Cell, Spread] = {}
        self.count = int(squeezed(COLUMN * (max(map(self._needs, rows, self.trunks)) + 1)) / COLUMN)
        """How many columns the board should have."""
        self.used = 0

    def _needs(self, row: Row, trunks: Sequence[Vertical]) -> float:
        cells = [self.cells[index] for index in row.cells]
        tiles = sum(cell.columns + 1 for cell in cells if cell.tile)
        combs = COMB_STRETCH * sum(cell.columns for cell in cells if not cell.tile)
        share = (BESIDE_TILE * tiles + UNDER_COMB * combs) / (tiles + combs)
        return tiles + combs + share * sum(trunk.columns for trunk in trunks)

    def assign(self, xs: Floats, width: float) -> None:
        """`xs` holds the cells' centres. They and the trunks are given for a board of `width`."""
        scale = self.count * COLUMN / width
        for trunk in (trunk for trunks in self.trunks for trunk in trunks):
            trunk.x *= scale
        for index, row in enumerate(self.rows):
            self._stand(index, row, xs * scale)
        for index, row in enumerate(self.rows):
            waiting = [trunk for trunk in self.trunks[index] if not self._go_straight(trunk)]
            self._place_combs(index, [self.cells[cell] for cell in row.cells])
            for trunk in sorted(waiting, key=lambda trunk: -trunk.columns):
                self._take(trunk, self._nearest(trunk))
        self.used = max(self.used, *(bits.bit_length() - 1 for bits in self.in_row))

    def _stand(self, index: int, row: Row, xs: Floats) -> None:
        cells, trunks = [self.cells[cell] for cell in row.cells], self.trunks[index]
        wanted = np.maximum.accumulate(xs[row.cells] / COLUMN)
        # A trunk that is wanted inside a comb stays there.
        nearest = abs(np.subtract.outer([t.x / COLUMN for t in trunks], wanted)).argmin(axis=1)
        widths = np.array([cell.columns + bool(cell.tile) for cell in cells], dtype=float)
        before = np.zeros(len(cells))
        for trunk, cell in zip(trunks, nearest.tolist(), strict=True):
            width = trunk.columns * (BESIDE_TILE if cells[cell].tile else UNDER_COMB)
            widths[cell] += width
            before[cell] += width * (trunk.x / COLUMN < wanted[cell])
        lefts = _side_by_side(wanted, widths, self.count) + before
        least = 0
        for cell, left in zip(cells, lefts.round().astype(int).tolist(), strict=True):
            self.lefts[cell] = left
            if cell.tile:
                left = 0 if cell.tile.master.at_edge else max(left, least)
                least = self._stand_tile(index, cell, left)

    def _stand_tile(self, index: int, cell: Cell, left: int) -> int:
        """Ports that face up take odd columns and the others even ones. Returns its right edge."""
        row = self.rows[index]
        ports = [
            (port, _port_offset(cell, port, row)) for port in map(self.ports.__getitem__, cell.pins)
        ]
        left += (left + (row.flipped and not cell.is_header)) % 2
        while not all(self._fits(port, left + at - port.columns // 2) for port, at in ports):
            left += 2
        for port, at in ports:
            self._take(port, left + at - port.columns // 2)
        self.lefts[cell] = left
        self.in_row[index] |= _bits(left, cell.columns + 1)
        return left + cell.columns

    def _taken(self, vertical: Vertical) -> int:
        bits = self.in_row[vertical.row]
        for lane in vertical.lanes:
            bits |= self.in_channel[lane.channel]
        return bits

    def _fits(self, vertical: Vertical, column: int) -> bool:
        """A vertical from the other side of a channel may share its column, if on the same lane."""
        bits = _bits(column, vertical.columns)
        return not self.in_row[vertical.row] & bits and all(
            not self.in_channel[lane.channel] & bits or column in _facing(vertical, lane)
            for lane in vertical.lanes
        )

    def _take(self, vertical: Vertical, column: int) -> None:
        vertical.column, bits = column, _bits(column, vertical.columns)
        self.in_row[vertical.row] |= bits
        for lane in vertical.lanes:
            self.in_channel[lane.channel] |= bits

    def _go_straight(self, trunk: Vertical) -> bool:
        wanted = trunk.x / COLUMN
        shared = [
            column
            for lane in trunk.lanes
            for column in _facing(trunk, lane)
            if (len(lane.stops) == 2 or abs(column - wanted) <= _JOG) and self._fits(trunk, column)
        ]
        if shared:
            self._take(trunk, min(shared, key=lambda column: abs(column - wanted)))
        return bool(shared)

    def _nearest(self, trunk: Vertical) -> int:
        """Best is a column that stays free for as far as the trunk goes on."""
        wanted, taken, options = round(trunk.x / COLUMN), self._taken(trunk), []
        onward = list(_onward(trunk))
        for passed, vertical in enumerate([trunk, *onward]):
            taken |= self._taken(vertical)
            free = ~taken
            for _ in range(trunk.columns - 1):
                free &= free >> 1
            jogs = _JOG * (len(onward) - passed) ** 0.5
            for column in (at_or_before(free, wanted), at_or_after(free, wanted)):
                over = _OVERHANG * (column + trunk.columns > self.count)
                options += [(abs(column - wanted) + jogs + over, column)] * (column >= 0)
        return min(options)[1]

    def _place_combs(self, index: int, cells: Sequence[Cell]) -> None:
        """Those that do not fit before a tile go on behind it."""
        combs: list[Cell] = []
        start = 0
        for cell in cells:
            if cell.tile:
                combs = self._place_between(index, combs, start, self.lefts[cell], hard=True)
                start = self.lefts[cell] + cell.columns
            else:
                combs.append(cell)
        self._place_between(index, combs, start, self.count, hard=False)

    def _place_between(
        self, index: int, combs: list[Cell], start: int, stop: int, *, hard: bool
    ) -> list[Cell]:
        """Returns the combs for which there is no room, if `stop` is `hard`."""
        choices = {pin: self._choices(index, pin) for comb in combs for pin in comb.pins}
        wishes = {comb: self.lefts[comb] for comb in combs}
        for count, spread in enumerate(lined_up(wishes, choices, start, stop)):
            end = steps_up(spread.right, COLUMN)
            if hard and end > stop:
                return combs[count:]
            self.combs[combs[count]], self.used = spread, max(self.used, end)
            for pin, tooth in spread.teeth.items():
                self._take(self.ports.get(pin) or Vertical(index, 0.0, None, None), tooth.column)
        return []

    def _choices(self, index: int, pin: Pin) -> Choices:
        if not (port := self.ports.get(pin)):
            return Choices(~self.in_row[index], ())
        free = ~self._taken(port)
        facing = [column for lane in port.lanes for column in _facing(port, lane)]
        for column in facing:
            free |= self._fits(port, column) << column
        return Choices(free, facing)


def _facing(vertical: Vertical, lane: Lane) -> list[int]:
    return [
        other.column
        for other in lane.stops
        if other.column >= 0 and other.row != vertical.row and other.columns == vertical.columns
    ]


def _onward(trunk: Vertical) -> Iterator[Vertical]:
    while trunk.lower:
        below = [
            stop
            for stop in trunk.lower.stops
            if stop.row > trunk.row and not stop.pin and stop.x == trunk.x
        ]
        if not below:
            return
        yield (trunk := below[0])
