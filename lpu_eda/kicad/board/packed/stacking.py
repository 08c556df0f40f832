"""Lifts every lane and cell, in the order of their rows, as far as what is already above allows.

So no channel is as high everywhere as at its busiest place. At each x, cells and vias keep their
order, and verticals that shared no channel still cannot meet. Between its vias a lane may run
wherever there is room, on the inner layer even beneath a comb.

A via takes room on every layer. In a busy channel the thin lanes therefore lie in bands: a strip of
vias, then two tracks on the front with two more beneath them on the inner layer. Each track has its
vias in the strip beside it, and a short one may run in the strip itself. That is 0.4 mm a lane,
where lanes with their vias in line take 0.6.
"""

import math
from collections.abc import Container, Sequence
from copy import copy
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from lpu_eda.kicad.board.geometry import rounded_up, steps_up
from lpu_eda.kicad.board.packed.cells import COLUMN, Cell, Indices
from lpu_eda.kicad.board.packed.trees import Lane, Vertical, width_of
from lpu_eda.kicad.board.rules import CLEARANCE, FRONT, INNER, TRACK, VIA

# The grid across and down. Each thing takes half a clearance more on every side.
_STEP, _UNIT = COLUMN / 2, 0.2
_VIA_UNITS, _TRACK_UNITS = (round((size + CLEARANCE) / _UNIT) for size in (VIA, TRACK))
_BAND = _VIA_UNITS + 2 * _TRACK_UNITS
# Each channel is tried with the first strip of vias at each height, and without bands.
_MANNERS = (*((_BAND, offset) for offset in range(0, _BAND, _TRACK_UNITS)), (1, 0))
# A peak holds down the lanes of the next channel for about this many steps around it.
_SHADOW = 200
# Steps to the left of the first column, for the ends of wide lanes.
_BEFORE = 32


class Way(NamedTuple):
    layer: str
    y: float
    via_y: float


class Stretch(NamedTuple):
    left: float
    right: float
    width: float


def x_of(vertical: Vertical) -> float:
    return (vertical.column + (vertical.columns - 1) / 2) * COLUMN


def stretches(lane: Lane) -> list[Stretch]:
    """The whole lane, and if it is wider there, the part from its first wide trunk to its last."""
    xs, wide = sorted(map(x_of, lane.stops)), [stop for stop in lane.stops if stop.columns > 1]
    found = [Stretch(xs[0], xs[-1], _even(lane.width))]
    width = _even(max((min(s.width, width_of(s.columns)) for s in wide), default=TRACK))
    if width > found[0].width:
        found.append(Stretch(min(map(x_of, wide)), max(map(x_of, wide)), width))
    return found


def _even(width: float) -> float:
    """Rounded up to an even number of units, with its clearance."""
    return rounded_up(width + CLEARANCE - _UNIT / 4, 2 * _UNIT) - CLEARANCE


def _steps(left: float, right: float) -> slice:
    return slice(math.floor(left / _STEP + 1e-6) + _BEFORE, steps_up(right, _STEP) + _BEFORE)


def _bits(steps: slice) -> int:
    return (1 << steps.stop) - (1 << steps.start)


class _Patch(NamedTuple):
    """The steps that something takes, and how many units to either side of its middle."""

    steps: slice
    bits: int
    half: int

    @classmethod
    def of(cls, left: float, right: float, width: float) -> "_Patch":
        reach = (width + CLEARANCE) / 2
        steps = _steps(left - reach, right + reach)
        return cls(steps, _bits(steps), steps_up(reach, _UNIT))

    def units(self, middle: int) -> range:
        return range(middle - self.half, middle + self.half)


class _Shape:
    def __init__(self, lane: Lane, may_sink: bool, skyline: Indices) -> None:
        self.lane, self.tracks = lane, [_Patch.of(*stretch) for stretch in stretches(lane)]
        self.ends = [_Patch.of(x_of(s), x_of(s), max(width_of(s.columns), VIA)) for s in lane.stops]
        vias = [_Patch.of(x, x, VIA) for x in map(x_of, lane.stops)]
        self.vias = vias[0]._replace(bits=reduce(or_, (via.bits for via in vias)))
        self.is_thin = 2 * self.tracks[-1].half == _TRACK_UNITS
        self.may_sink = may_sink and self.is_thin
        below = (int(skyline[end.steps].max()) + end.half for end in self.ends)
        self.first = max(*below, self.tracks[-1].half)
        """The highest place for its vias."""
        aside = (_VIA_UNITS + _TRACK_UNITS) // 2
        offsets = (-aside, aside, 0) if self.is_thin else (0,)
        self.ways = [(on, off) for off in offsets for on in (INNER, FRONT)[not self.may_sink :]]
        """Each layer for its track, and how far below its vias, with the best first."""

    @property
    def turn(self) -> tuple[bool, bool, int]:
        """Those with the least choice go first."""
        return self.is_thin, self.may_sink, self.tracks[0].steps.start - self.tracks[0].steps.stop


class Skyline:
    def __init__(self, width: float) -> None:
        self.solid, self.copper, self.ink = np.zeros((3, steps_up(width, _STEP) + 2 * _BEFORE), int)
        """At each step across, where they end: cells and vias, all copper, and print."""
        self.taken: dict[str, dict[int, int]] = {FRONT: {}, INNER: {}}
        """For each layer and unit down, the steps that are taken, as bits."""

    @property
    def height(self) -> float:
        return float(max(self.copper.max(), self.ink.max()) * _UNIT)

    def lowest(self, left: float, right: float) -> float:
        return float(self.copper[_steps(left, right)].max() * _UNIT)

    def _is_free(self, layer: str, bits: int, units: range) -> bool:
        taken = self.taken[layer]
        return not reduce(or_, [taken[unit] for unit in units if unit in taken], 0) & bits

    def _take(self, layer: str, bits: int, units: range) -> None:
        taken = self.taken[layer]
        for unit in units:
            taken[unit] = taken.get(unit, 0) | bits

    def add_cell(self, cell: Cell, left: float, right: float) -> float:
        """Returns its top."""
        steps, units = _steps(left, right), steps_up(cell.height, _UNIT)
        bits, depths = _bits(steps), {FRONT: units, INNER: units if cell.tile else _VIA_UNITS}
        ink = self.ink[steps].max() + steps_up(cell.print_above, _UNIT)
        top = int(max(self.solid[steps].max(), ink))
        while not all(self._is_free(on, bits, range(top, top + d)) for on, d in depths.items()):
            top += 1
        for layer, depth in depths.items():
            self._take(layer, bits, range(top, top + depth))
        self.solid[steps] = top + units
        self.copper[steps] = np.maximum(self.copper[steps], top + units)
        self.ink[steps] = top + units + steps_up(cell.print_below, _UNIT)
        return top * _UNIT

    def with_channel(
        self, lanes: Sequence[Lane], on_front: Container[str]
    ) -> tuple["Skyline", dict[Lane, Way]]:
        """With the ways of the lanes that are more than a vertical passing straight through."""
        turning = (lane for lane in lanes if len({x_of(stop) for stop in lane.stops}) > 1)
        shapes = [_Shape(lane, lane.net not in on_front, self.solid) for lane in turning]
        shapes.sort(key=lambda shape: shape.turn)
        trials = []
        for manner in _MANNERS:
            trial = copy(self)
            trial.solid, trial.copper = self.solid.copy(), self.copper.copy()
            trial.taken = {layer: dict(taken) for layer, taken in self.taken.items()}
            trials.append((trial, {s.lane: trial._add_lane(s, *manner) for s in shapes}))
            np.maximum(trial.copper, trial.solid, out=trial.copper)
        return min(trials, key=lambda t: int((maximum_filter1d(t[0].copper, _SHADOW) ** 2).sum()))

    def _place(self, shape: _Shape, band: int, offset: int) -> tuple[int, str, int]:
        """The highest: the middle of its vias, and the layer and the middle of its track."""
        vias, band, is_free = shape.vias, band if shape.is_thin else 1, self._is_free
        strip = shape.first + (offset - shape.first) % band
        while True:
            units = vias.units(strip)
            if is_free(FRONT, vias.bits, units) and is_free(INNER, vias.bits, units):
                for layer, aside in shape.ways:
                    middle = strip + aside
                    if middle > 0 and all(
                        is_free(layer, track.bits, track.units(middle)) for track in shape.tracks
                    ):
                        return strip, layer, middle
            strip += band

    def _add_lane(self, shape: _Shape, band: int, offset: int) -> Way:
        vias, (strip, layer, middle) = shape.vias, self._place(shape, band, offset)
        for either in self.taken:
            self._take(either, vias.bits, vias.units(strip))
        for track in shape.tracks:
            self._take(layer, track.bits, track.units(middle))
            np.maximum(self.copper[track.steps], middle + track.half, out=self.copper[track.steps])
        for end in shape.ends:
            np.maximum(self.solid[end.steps], strip + end.half, out=self.solid[end.steps])
        return Way(layer, middle * _UNIT, strip * _UNIT)
