"""How large a board should be, and how large the makers let it be."""

import math
from functools import cache

from lpu_eda.kicad.board.rules import END_MARGIN, SIDE_MARGIN
from lpu_eda.kicad.profiles import fabricator, fabricator_names
from lpu_eda.netlist import Netlist

_AREA_PER_PART, _AREA_BESIDES = 25.0, 4000.0
_LEAST_SIDE, _SQUEEZE = 40.0, 0.96
# A tile may end up this far beyond the width that was aimed at.
_SLIP = 1.0


def aimed_area(netlist: Netlist) -> float:
    """In square millimetres. A packed board within this is small enough."""
    return _AREA_BESIDES + _AREA_PER_PART * len(netlist.components)


def outline_size(width: float, height: float) -> tuple[float, float]:
    """Of the board around a circuit of this size."""
    sides = width + 2 * SIDE_MARGIN, height + 2 * END_MARGIN
    width, height = (float(math.ceil(max(side, _LEAST_SIDE))) for side in sides)
    return width, height


@cache
def _limits() -> list[list[float]]:
    return [sorted(fabricator(key).largest_board_mm) for key in fabricator_names()]


def largest_area() -> float:
    return max(map(math.prod, _limits()))


def squeezed(width: float) -> float:
    """A circuit's width, or a maker's limit for it where that is only a little less."""
    limits = (side - 2 * SIDE_MARGIN - _SLIP for sides in _limits() for side in sides)
    return min((limit for limit in limits if _SQUEEZE * width <= limit < width), default=width)


def excess(size: tuple[float, float]) -> float:
    """Above 1, the factor by which a board misses the largest of every maker."""
    return min(_misses(size))


def suits_every_maker(size: tuple[float, float]) -> bool:
    return max(_misses(size)) <= 1


def _misses(size: tuple[float, float]) -> list[float]:
    return [max(min(size) / short, max(size) / long) for short, long in _limits()]
