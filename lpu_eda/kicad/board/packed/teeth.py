"""Lines up combs along a row. Resistors stand shoulder to shoulder, and not on the columns.

A tooth's via may be in any free column above its resistors, so a comb seldom has to stretch.
Lengths are whole tenths of a millimetre, and a set of columns is the bits of an integer.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from lpu_eda.kicad.board.packed.cells import COLUMN, Cell, Pin
from lpu_eda.kicad.board.rules import text_width

_TICK = 0.1
_COLUMN = round(COLUMN / _TICK)
# A comb begins and ends on the grid of the stacking.
_GRID = _COLUMN // 2
# How near to its tooth's end a via may be: beside the next tooth's pad, and at a comb's end.
_INSIDE, _OUTSIDE = 2, 4
# The columns from one via to the next, and the most that a comb stretches to save a lane.
_APART, _STRETCH = 2, 8


def at_or_after(free: int, column: int) -> int:
    rest = free >> column
    return column + (rest & -rest).bit_length() - 1


def at_or_before(free: int, column: int) -> int:
    """-1 if there is none."""
    return (free & (1 << max(column + 1, 0)) - 1).bit_length() - 1


class Tooth(NamedTuple):
    column: int
    left: float
    """Of its resistors, in millimetres."""


class Spread(NamedTuple):
    left: float
    right: float
    teeth: dict[Pin, Tooth]


class Choices(NamedTuple):
    free: int
    facing: Sequence[int]
    """Columns in which its net already comes from the other side of a channel."""


class _Size(NamedTuple):
    """A tooth's length, and the least distances of its via from its two ends."""

    length: int
    before: int
    after: int


def _sizes(comb: Cell) -> list[_Size]:
    def margin(pin: Pin, outer: Pin) -> int:
        return _OUTSIDE if pin is outer else _INSIDE

    first, last = comb.pins[0], comb.pins[-1]
    return [_Size(round(p.length / _TICK), margin(p, first), margin(p, last)) for p in comb.pins]


def _spare(comb: Cell) -> int:
    """What its name needs on either side."""
    missing = text_width(comb.node) - sum(pin.length for pin in comb.pins)
    return -(-max(round(missing / _TICK), 0) // 2)


def _latest(combs: Sequence[Cell], choices: Mapping[Pin, Choices], stop: int) -> dict[Pin, int]:
    """The last column of each tooth that leaves room for those after it."""
    latest, edge, column = {}, stop * _COLUMN, stop + _APART
    for comb in reversed(combs):
        edge -= edge % _GRID + _spare(comb)
        for pin, size in reversed(list(zip(comb.pins, _sizes(comb), strict=True))):
            most = min((edge - size.after) // _COLUMN, column - _APART)
            latest[pin] = column = at_or_before(choices[pin].free, most)
            edge = min(edge - size.length, column * _COLUMN - size.before)
        edge -= _spare(comb)
    return latest


def lined_up(
    wishes: Mapping[Cell, int], choices: Mapping[Pin, Choices], start: int, stop: int
) -> Iterator[Spread]:
    """`wishes` holds the column at which each comb would begin. The last may pass `stop`."""
    latest, edge, column = _latest(list(wishes), choices, stop), start * _COLUMN, -_APART
    for comb, wish in wishes.items():
        edge += _spare(comb)
        lefts: list[int] = []
        teeth: dict[Pin, Tooth] = {}
        for pin, size in zip(comb.pins, _sizes(comb), strict=True):
            wanted = edge if teeth else max(edge, wish * _COLUMN + _spare(comb))
            least = max(-(-(edge + size.before) // _COLUMN), column + _APART)
            column = _column(choices[pin], size, wanted, least, latest[pin])
            left = max(edge, column * _COLUMN + size.after - size.length)
            lefts.append(min(left, column * _COLUMN - size.before) - _spare(comb))
            teeth[pin], edge = Tooth(column, left * _TICK), left + size.length
        edge += _spare(comb)
        edge += -edge % _GRID
        yield Spread((lefts[0] - lefts[0] % _GRID) * _TICK, edge * _TICK, teeth)


def _column(choices: Choices, size: _Size, left: int, least: int, latest: int) -> int:
    """Straight across the channel if it can, and else near the middle of the resistors."""
    free, middle = choices.free, (left + size.length // 2) // _COLUMN
    for column in choices.facing:
        if least <= column <= min(latest, middle + _STRETCH) and free >> column & 1:
            return column
    column = at_or_after(free, middle)
    if column * _COLUMN > left + size.length - size.after:
        earlier = at_or_before(free, middle)
        column = earlier if earlier >= least else column
    return max(at_or_after(free, least), min(column, latest))
