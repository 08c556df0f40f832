"""The packed board's copper. Lanes and combs are on the front, and verticals on the back."""

from collections.abc import Container, Iterator, Sequence
from functools import partial
from itertools import groupby, pairwise

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda.kicad.board.artwork import Artwork, Contact, Label, Placed
from lpu_eda.kicad.board.geometry import Point, Pose
from lpu_eda.kicad.board.packages import package
from lpu_eda.kicad.board.packed.cells import COLUMN, COMB_HEIGHT, RESISTOR_PITCH, Cell, Pin
from lpu_eda.kicad.board.packed.columns import Columns
from lpu_eda.kicad.board.packed.rows import Row
from lpu_eda.kicad.board.packed.stacking import Skyline, Stretch, Way, stretches, x_of
from lpu_eda.kicad.board.packed.teeth import Tooth
from lpu_eda.kicad.board.packed.trees import Lane, Vertical, width_of
from lpu_eda.kicad.board.rules import (
    BACK,
    CLEARANCE,
    DRILL,
    FRONT,
    SIGNAL,
    TEXT,
    TEXT_LINE,
    TRACK,
    VIA,
    text_width,
)

# Below a comb's top edge: its vias, and the centres of its resistors.
_VIAS, _RESISTORS = 0.4, 2.075
_BUS = 0.7
# A hole this near to the middle line of a name touches its letters.
_INK, _NUDGE = (TEXT + DRILL) / 2, 0.3


class Copper:
    """The finished plan: everything has its place, and can be drawn."""

    def __init__(
        self, columns: Columns, verticals: Sequence[Vertical], on_front: Container[str]
    ) -> None:
        self.columns, self.verticals, self.width = columns, verticals, columns.used * COLUMN
        channels: list[list[Lane]] = [[] for _ in range(len(columns.rows) + 1)]
        for lane in dict.fromkeys(lane for vertical in verticals for lane in vertical.lanes):
            channels[lane.channel].append(lane)
        skyline, self.ways = Skyline(self.width).with_channel(channels[0], on_front)
        self.tops: dict[Cell, float] = {}
        for row, lanes in zip(columns.rows, channels[1:], strict=True):
            self.tops |= {c: skyline.add_cell(c, *self._span(c)) for c in self._cells(row)}
            skyline, ways = skyline.with_channel(lanes, on_front)
            self.ways |= ways
        self.height = skyline.height
        for cell, top in self.tops.items():
            if cell.at_rim and skyline.lowest(*self._span(cell)) < top + cell.height + CLEARANCE:
                self.tops[cell] = self.height - cell.height

    def _cells(self, row: Row) -> list[Cell]:
        return [self.columns.cells[index] for index in row.cells]

    def _span(self, cell: Cell) -> tuple[float, float]:
        if cell.tile:
            left = self.columns.lefts[cell] * COLUMN
            return left, left + cell.width
        return self.columns.combs[cell][:2]

    def draw(self, art: Artwork, left: float, top: float) -> None:
        own = Artwork()
        ends: dict[Pin, float] = {}
        for row in self.columns.rows:
            for cell in self._cells(row):
                ends |= self._draw_tile(own, cell, row) if cell.tile else self._draw_comb(own, cell)
        for lane, way in self.ways.items():
            _draw_lane(own, lane, way)
        for vertical in self.verticals:
            self._draw_verticals(own, vertical, ends)
        own.labels += self._names(np.array([via.at for via in own.vias]).reshape(-1, 2))
        art.add(own, Pose(left, top))

    def _names(self, holes: Floats) -> Iterator[Label]:
        """Each below its comb, as near the middle as it can be with no hole in its print."""
        xs, ys = holes[np.argsort(holes[:, 1], kind="stable")].T
        for comb, (left, right, _) in self.columns.combs.items():
            y, half = self.tops[comb] + COMB_HEIGHT + TEXT_LINE / 2, text_width(comb.node) / 2
            near = xs[slice(*np.searchsorted(ys, [y - _INK, y + _INK]))]
            steps = max(int(((right - left) / 2 - half) / _NUDGE), 0)
            places = (left + right) / 2 + _NUDGE * np.array(
                sorted(range(-steps, steps + 1), key=abs)
            )
            spoiled = (abs(places[:, None] - near) < half - _NUDGE / 2).sum(axis=1)
            yield Label(comb.node, (float(places[spoiled.argmin()]), y))

    def _draw_tile(self, art: Artwork, cell: Cell, row: Row) -> dict[Pin, float]:
        """Returns the y at which each pin's vertical ends."""
        assert cell.tile
        (left, right), top = self._span(cell), self.tops[cell]
        flipped, bottom = row.flipped and not cell.is_header, top + cell.height
        cell.tile.draw(art, Pose(right, bottom, 180) if flipped else Pose(left, top))
        ends = dict.fromkeys(cell.pins, bottom if flipped else top)
        for pin in cell.pins if cell.is_header else ():
            way = [(left + x, top + y) for x, y in pin.ways[bool(self.columns.ports[pin].upper)]]
            art.track(pin.net, BACK, TRACK, *way)
            ends[pin] = way[-1][1]
        return ends

    def _draw_comb(self, art: Artwork, comb: Cell) -> dict[Pin, float]:
        top, teeth = self.tops[comb], self.columns.combs[comb].teeth
        joints = [at for pin, tooth in teeth.items() for at in _draw_tooth(art, pin, tooth, top)]
        if joints:
            y = joints[0][1]
            for pin, tooth in teeth.items():
                if not pin.resistors:
                    x = tooth.column * COLUMN
                    art.track(comb.node, FRONT, SIGNAL, (x, top + _VIAS), (x, y))
                    art.via(comb.node, (x, top + _VIAS))
                    joints.append((x, y))
            art.track(comb.node, FRONT, _BUS, *sorted(joints))
        return dict.fromkeys(comb.pins, top + _VIAS)

    def _draw_verticals(self, art: Artwork, vertical: Vertical, ends: dict[Pin, float]) -> None:
        """Those that begin with this one, each down to where it meets a pin or turns."""
        net, x, width = vertical.lanes[0].net, x_of(vertical), width_of(vertical.columns)
        width = min(width, VIA) if vertical.pin else width
        if vertical.upper in self.ways:
            top = self.ways[vertical.upper].via_y
            bottom, pin = (ends[vertical.pin], True) if vertical.pin else self._end(vertical, ends)
            art.track(net, BACK, min(width, VIA) if pin else width, (x, top), (x, bottom))
        if vertical.pin and vertical.lower:
            art.track(net, BACK, width, (x, ends[vertical.pin]), (x, self._end(vertical, ends)[0]))

    def _end(self, vertical: Vertical, ends: dict[Pin, float]) -> tuple[float, bool]:
        """The y at which it stops going straight down, and whether that is at a pin."""
        while (lane := vertical.lower) not in self.ways:
            assert lane
            vertical = max(lane.stops, key=lambda stop: stop.row)
            if vertical.pin:
                return ends[vertical.pin], True
        assert lane
        return self.ways[lane].via_y, False


def _draw_lane(art: Artwork, lane: Lane, way: Way) -> None:
    net, parts = lane.net, stretches(lane)
    xs: list[float] = []
    for x in sorted({x_of(stop) for stop in lane.stops}):
        if xs and x - xs[-1] < VIA + CLEARANCE:
            # Two holes may not be so close.
            art.track(net, BACK, TRACK, (xs[-1], way.via_y), (x, way.via_y))
        else:
            xs.append(x)
    if len(xs) > 1:
        for width, pairs in groupby(pairwise(xs), partial(_width_between, parts)):
            ends = sorted({x for pair in pairs for x in pair})
            art.track(net, way.layer, width, *((x, way.y) for x in ends))
        for x in xs:
            art.via(net, (x, way.via_y))
            if way.via_y != way.y:
                art.track(net, way.layer, TRACK, (x, way.y), (x, way.via_y))


def _width_between(parts: Sequence[Stretch], ends: tuple[float, float]) -> float:
    return max(width for left, right, width in parts if left <= ends[0] and ends[1] <= right)


def _draw_tooth(art: Artwork, pin: Pin, tooth: Tooth, top: float) -> list[Point]:
    """Upright resistors with a via above them. Returns their lower pads."""
    uppers: list[Point] = []
    lowers: list[Point] = []
    for index, resistor in enumerate(pin.resistors):
        x = tooth.left + (index + 0.5) * RESISTOR_PITCH
        pose = Pose(x, top + _RESISTORS, 270 if resistor.nets["1"] == pin.net else 90)
        art.parts.append(Placed(resistor, pose))
        for pad in package(resistor.part.package).pads:
            at = pose.point(pad.box.centre)
            art.contacts.append(Contact(resistor.ref, pad.number, FRONT, at))
            (uppers if at[1] < pose.y else lowers).append(at)
    if uppers:
        x = tooth.column * COLUMN
        middle, via = (x, uppers[0][1]), (x, top + _VIAS)
        art.track(pin.net, FRONT, SIGNAL, *sorted({*uppers, middle}))
        art.track(pin.net, FRONT, SIGNAL, middle, via)
        art.via(pin.net, via)
    return lowers
