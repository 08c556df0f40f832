"""A netlist placed and routed, as plain geometry."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Protocol

from lpu_eda.kicad.board.artwork import Artwork
from lpu_eda.kicad.board.grid.floorplan import floorplan, is_dense, least_area
from lpu_eda.kicad.board.pieces import Pieces
from lpu_eda.kicad.board.rules import COPPER_MM, SIDE_MARGIN
from lpu_eda.kicad.board.sizes import aimed_area, excess, largest_area, outline_size
from lpu_eda.kicad.board.sizing import track_widths
from lpu_eda.kicad.board.wiring import extract_wiring
from lpu_eda.netlist import Netlist, Wiring
from lpu_eda.options import PLACEMENTS, require_choice

# The grid shows the matrix, which is worth this much more area.
_NEARLY = 1.15
# No packed board has had fewer square millimetres a part.
_LEAST_PER_PART = 15.0
# Of their allowance, most packed boards take this much. Those with converters took 0.93 to 1.37.
_USUAL, _USUAL_WITH_CONVERTERS = 0.8, 1.2
# Between these parts of the makers' longest sides, an estimate cannot tell whether a board fits.
_DOUBTFUL = 0.92, 1.14


@dataclass(frozen=True)
class Layout:
    """In millimetres from the board's upper left corner."""

    netlist: Netlist
    width: float
    height: float
    art: Artwork
    layers: int = len(COPPER_MM)
    placement: str = "grid"

    def wiring(self) -> Wiring:
        """The copper of the signal nets as resistances and capacitances."""
        return extract_wiring(self.netlist, self.art)


class _Plan(Protocol):
    @property
    def width(self) -> float: ...
    @property
    def height(self) -> float: ...
    def draw(self, art: Artwork, left: float, top: float) -> None: ...


class _Choice(NamedTuple):
    placement: str
    plan: _Plan

    @property
    def size(self) -> tuple[float, float]:
        return outline_size(self.plan.width, self.plan.height)


def lay_out(netlist: Netlist, placement: str = "auto") -> Layout:
    choice, art = _choose(_Same(netlist), placement), Artwork()
    width, height = choice.size
    choice.plan.draw(art, SIDE_MARGIN, round((height - choice.plan.height) / 2, 1))
    return Layout(netlist, width, height, art, placement=choice.placement)


def board_size(netlist: Netlist, placement: str = "auto") -> tuple[float, float]:
    """In millimetres, as `lay_out` gives it. With far too many parts, it is only estimated."""
    if _LEAST_PER_PART * len(netlist.components) > largest_area():
        return _estimate(netlist, placement)
    return _choose(_Same(netlist), placement).size


def estimated_size(netlist: Netlist, placement: str = "auto") -> tuple[float, float]:
    """Good enough for a price. Only a board that may or may not fit is really laid out."""
    size = _estimate(netlist, placement)
    return board_size(netlist, placement) if _DOUBTFUL[0] < excess(size) < _DOUBTFUL[1] else size


def _estimate(netlist: Netlist, placement: str) -> tuple[float, float]:
    """Without packing or routing anything. It is close for the grid."""
    pieces = Pieces(netlist, routed=False)
    if grid := _undisputed_grid(pieces, placement):
        return grid.size
    usual = _USUAL_WITH_CONVERTERS if pieces.placed_as("tile") else _USUAL
    side = float(math.ceil(math.sqrt(usual * aimed_area(netlist))))
    return side, side


@dataclass(frozen=True, eq=False)
class _Same:
    """Lets the cache know a netlist by its identity, and keeps it alive meanwhile."""

    netlist: Netlist

    def __hash__(self) -> int:
        return id(self.netlist)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.netlist is self.netlist


@lru_cache(maxsize=2)
def _choose(same: _Same, placement: str) -> _Choice:
    require_choice("--placement", placement, PLACEMENTS)
    pieces = Pieces(same.netlist)
    if grid := _undisputed_grid(pieces, placement):
        return grid
    # Slow to import, and most dense matrices do not need it.
    from lpu_eda.kicad.board.packed.plan import packed_plan

    packed = _Choice("packed", packed_plan(pieces, track_widths(pieces)))
    allowed = _NEARLY * math.prod(packed.size)
    if placement == "packed" or least_area(pieces) > allowed:
        return packed
    grid = _grid(pieces)
    only_packed_fits = excess(grid.size) > 1 >= excess(packed.size)
    return packed if only_packed_fits or math.prod(grid.size) > allowed else grid


def _grid(pieces: Pieces) -> _Choice:
    return _Choice("grid", floorplan(pieces, track_widths(pieces)))


def _undisputed_grid(pieces: Pieces, placement: str) -> _Choice | None:
    """The grid where it was asked for, or where packing, which takes seconds, would gain little.

    A dense array alone is no proof of that: tracks from every node to converters double the area.
    """
    if placement == "grid":
        return _grid(pieces)
    if placement == "packed" or not is_dense(pieces):
        return None
    grid = _grid(pieces)
    return grid if math.prod(grid.size) <= _NEARLY * aimed_area(pieces.netlist) else None
