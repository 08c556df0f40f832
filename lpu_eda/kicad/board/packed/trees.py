"""Each net as a tree of lanes and trunks, still without exact places.

Channel r lies above row r. A lane runs along a channel, and a trunk crosses one row.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lpu_eda.kicad.board.geometry import rounded_up
from lpu_eda.kicad.board.packed.cells import COLUMN, Pin
from lpu_eda.kicad.board.rules import CLEARANCE, TRACK

_BIN = 3 * COLUMN
# A channel is as high as its busiest place. Places this much less busy still count a third.
_SOFTNESS = 4.0
# Trunks count double, since lanes have two layers and each trunk may have to dodge a tile.
_DOWN = 2.0
# Between the shortest tree (0) and the shortest ways from the source (1), for a wide net.
_DIRECTNESS = 0.5


@dataclass(eq=False)
class Lane:
    net: str
    channel: int
    right: float
    width: float = TRACK
    stops: list["Vertical"] = field(default_factory=list)


@dataclass(eq=False)
class Vertical:
    """A trunk, or the way from a pin to a lane above it or below it, or to both."""

    row: int
    x: float
    upper: Lane | None
    lower: Lane | None
    pin: Pin | None = None
    columns: int = 1
    width: float = TRACK
    """What its net needs here. Its columns may hold a little more or less."""
    column: int = -1
    """The first that it takes, once it has a place."""

    @property
    def lanes(self) -> list[Lane]:
        return [lane for lane in (self.upper, self.lower) if lane]


class Terminal(NamedTuple):
    pin: Pin
    row: int
    x: float
    channels: range
    """Those that it can reach without a trunk."""


def columns_for(width: float) -> int:
    return max(round((width + 2 * CLEARANCE) / COLUMN), 1)


def width_of(columns: int) -> float:
    return columns * COLUMN - 2 * CLEARANCE


class Router:
    def __init__(self, levels: Sequence[float], width: float) -> None:
        """`levels` holds the y of each channel."""
        self.levels, self.width = list(levels), width
        self.crowding = np.ones((len(levels), int(width / _BIN) + 1))
        self.totals = self.crowding.sum(axis=1).tolist()

    def route(
        self, nets: Mapping[str, Sequence[Terminal]], widths: Mapping[str, float], even: set[str]
    ) -> list[Vertical]:
        """A net narrows towards its leaves unless it is in `even`.

        Nets that can choose among many channels go last, to fill the emptier ones.
        """

        def freedom(net: str) -> float:
            rows = [terminal.row for terminal in nets[net]]
            return (max(rows) - min(rows)) / len(rows)

        return [
            vertical
            for net in sorted(nets, key=freedom)
            for vertical in self._net(net, nets[net], widths.get(net, TRACK), net in even)
        ]

    def _net(
        self, net: str, terminals: Sequence[Terminal], width: float, even: bool
    ) -> list[Vertical]:
        edges = self._tree(terminals, _DIRECTNESS * (width > TRACK and not even))
        loads = [1] * len(terminals)
        for parent, child in reversed(edges):
            loads[parent] += loads[child]
        reached: list[dict[int, float]] = [{} for _ in terminals]
        """For each terminal: the channels in which it joins a lane, with that lane's width."""
        runs: dict[int, list[tuple[float, float, float]]] = defaultdict(list)
        for edge in edges:
            share = 1.0 if even else (loads[edge[1]] / (len(terminals) - 1)) ** 0.7
            wide = rounded_up(max(width * share, TRACK), TRACK)
            ends = [(terminals[index], reached[index]) for index in edge]
            left, right = sorted(terminal.x for terminal, _ in ends)
            channel = self._cheapest(ends, left, right, wide, runs)
            for start, stop in _uncovered(left, right, runs[channel]):
                self._crowd(channel, start, stop, wide)
            runs[channel].append((left, right, wide))
            for _, channels in ends:
                channels[channel] = max(wide, channels.get(channel, 0.0))
        return _pruned(list(_verticals(net, terminals, reached, runs)))

    def _tree(self, terminals: Sequence[Terminal], directness: float) -> list[tuple[int, int]]:
        """Prim and Dijkstra's tree from the source, as (parent, child) with parents first."""
        if len(terminals) == 2:
            return [(0, 1)]
        xs = np.array([terminal.x for terminal in terminals])
        ys = np.array([self._y(terminal) for terminal in terminals])
        last = max(range(len(terminals)), key=lambda index: terminals[index].pin.drives)
        costs, depths = np.full(len(xs), np.inf), np.zeros(len(xs))
        parents, waiting, edges = np.zeros(len(xs), dtype=int), np.ones(len(xs), dtype=bool), []
        for _ in terminals[1:]:
            waiting[last], costs[last] = False, np.inf
            gaps = abs(xs - xs[last]) + abs(ys - ys[last])
            better = waiting & (gaps + directness * depths[last] < costs)
            costs[better] = gaps[better] + directness * depths[last]
            depths[better], parents[better] = gaps[better] + depths[last], last
            last = int(costs.argmin())
            edges.append((int(parents[last]), last))
        return edges

    def _y(self, terminal: Terminal) -> float:
        return (self.levels[terminal.channels[0]] + self.levels[terminal.channels[-1]]) / 2

    def _cheapest(
        self,
        ends: Sequence[tuple[Terminal, Mapping[int, float]]],
        left: float,
        right: float,
        width: float,
        runs: Mapping[int, Sequence[tuple[float, float, float]]],
    ) -> int:
        """The channel in which a lane between two terminals adds the least area."""
        covered = [
            [self._y(terminal), *(self.levels[channel] for channel in channels)]
            for terminal, channels in ends
        ]
        extents = [(min(ys), max(ys)) for ys in covered]
        pitch = width + 2 * CLEARANCE
        growth = math.expm1(pitch / _SOFTNESS)
        near = [channel for terminal, joined in ends for channel in (*terminal.channels, *joined)]

        def area(channel: int) -> float:
            y, row = self.levels[channel], self.crowding[channel]
            trunks = sum(max(top - y, y - bottom, 0.0) for top, bottom in extents)
            pieces = _uncovered(left, right, runs.get(channel, ()))
            busy = sum(row[self._bins(*piece)].sum() for piece in pieces)
            higher = _SOFTNESS * math.log1p(growth * busy / self.totals[channel])
            return round(_DOWN * pitch * trunks + self.width * higher, 6)

        return min(range(min(near), max(near) + 1), key=area)

    def _bins(self, left: float, right: float) -> slice:
        return slice(int(left / _BIN), int(right / _BIN) + 1)

    def _crowd(self, channel: int, left: float, right: float, width: float) -> None:
        row = self.crowding[channel]
        row[self._bins(left, right)] *= math.exp((width + 2 * CLEARANCE) / _SOFTNESS)
        row /= row.max()
        self.totals[channel] = float(row.sum())


def _uncovered(
    left: float, right: float, runs: Sequence[tuple[float, float, float]]
) -> Iterator[tuple[float, float]]:
    for start, stop, _ in sorted(runs):
        if start < right and stop > left:
            if start > left:
                yield left, start
            left = stop
    if left < right:
        yield left, right


def _verticals(
    net: str,
    terminals: Sequence[Terminal],
    reached: Sequence[Mapping[int, float]],
    runs: dict[int, list[tuple[float, float, float]]],
) -> Iterator[Vertical]:
    """Runs that touch become one lane, and two trunks between the same lanes become one."""
    spans = []
    for terminal, channels in zip(terminals, reached, strict=True):
        first, last = terminal.channels[0], terminal.channels[-1]
        spans.append(range(min(*channels, last), max(*channels, first) + 1))
        for channel in spans[-1]:
            runs[channel].append((terminal.x, terminal.x, TRACK))
    lanes = {channel: _merged(net, channel, found) for channel, found in runs.items()}
    trunks: dict[tuple[Lane, Lane], Vertical] = {}
    for (pin, row, x, own), channels, span in zip(terminals, reached, spans, strict=True):
        at = {c: next(lane for lane in lanes[c] if lane.right >= x) for c in span}
        upper, lower = (at.get(c) if c in own else None for c in (row, row + 1))
        yield Vertical(row, x, upper, lower, pin, pin.columns, width_of(pin.columns))
        for crossed in span[:-1]:
            if crossed != row or len(own) == 1:
                beyond = (w for c, w in channels.items() if (c > crossed) == (crossed >= own[0]))
                ends = at[crossed], at[crossed + 1]
                trunk = trunks.setdefault(ends, Vertical(crossed, x, *ends))
                trunk.width = max(trunk.width, *beyond)
                trunk.columns = columns_for(trunk.width)
    yield from trunks.values()


def _merged(net: str, channel: int, runs: Sequence[tuple[float, float, float]]) -> list[Lane]:
    """Each is as wide as its runs are on average."""
    lanes: list[Lane] = []
    area = length = 0.0
    for left, right, width in sorted(runs):
        if not lanes or left > lanes[-1].right + _BIN:
            lanes.append(Lane(net, channel, right))
            area = length = 0.0
        area, length = area + (right - left) * width, length + right - left
        lanes[-1].right = max(lanes[-1].right, right)
        lanes[-1].width = area / length if length else TRACK
    return lanes


def _pruned(verticals: list[Vertical]) -> list[Vertical]:
    """Lists each lane's stops, and takes away what merging has left with a loose end."""
    for vertical in verticals:
        for lane in vertical.lanes:
            lane.stops.append(vertical)
    loose = [lane for vertical in verticals for lane in vertical.lanes]
    while loose:
        if len((lane := loose.pop()).stops) == 1:
            vertical = lane.stops.pop()
            vertical.upper, vertical.lower = (
                None if end is lane else end for end in (vertical.upper, vertical.lower)
            )
            if not vertical.pin:
                loose += vertical.lanes
                vertical.lanes[0].stops.remove(vertical)
                vertical.upper = vertical.lower = None
    return [vertical for vertical in verticals if vertical.lanes]
