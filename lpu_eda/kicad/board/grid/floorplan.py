"""Which tile goes where. From the top: the fixed elements, the array, the readout, the services."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from lpu_eda.block_kinds import kinds_with
from lpu_eda.kicad.board.artwork import Artwork
from lpu_eda.kicad.board.geometry import Pose, steps_up
from lpu_eda.kicad.board.grid.channels import Band, Stack
from lpu_eda.kicad.board.grid.crosspoints import COLUMN, ROW, Crosspoints
from lpu_eda.kicad.board.grid.header import header_tile
from lpu_eda.kicad.board.grid.panels import Panel, Surroundings, Table
from lpu_eda.kicad.board.pieces import Piece, Pieces, nets_of, place_of, unknown_of
from lpu_eda.kicad.board.rules import SIDE_MARGIN, SLOT, STRAND
from lpu_eda.kicad.board.tile.tiles import Tile
from lpu_eda.netlist import (
    GROUND,
    Block,
    Netlist,
)

# With its margins, a board of this width is still in the makers' cheapest class.
_LEAST_WIDTH = 84.0
# The height of the services, of their channel and of the margins.
_LEAST_BANDS = 40.0
# With this part of all pairs of unknowns coupled, packing does not shrink the array itself.
_DENSE = 0.75


@dataclass(frozen=True)
class Floorplan:
    width: float
    stack: Stack

    @property
    def height(self) -> float:
        return self.stack.height

    def draw(self, art: Artwork, left: float, top: float) -> None:
        own = Artwork()
        self.stack.draw(own, top)
        art.add(own, Pose(left))


def is_dense(pieces: Pieces) -> bool:
    for block, cells in pieces.placed_as("grid"):
        unknowns = {node: unknown_of(node) for node in block.params["nodes"]}
        pairs = {frozenset(map(unknowns.get, cell.nets.values())) for cell in cells}
        coupled = sum(len(pair) == 2 and None not in pair for pair in pairs)
        return coupled >= _DENSE * math.comb(len(set(unknowns.values())), 2)
    return False


def least_area(pieces: Pieces) -> float:
    """What the grid takes at least, so that its tiles need not be routed to rule it out."""
    if not (arrays := pieces.placed_as("grid")):
        return math.inf
    lines = len(arrays[0].block.params["nodes"])
    return (max(COLUMN * lines, _LEAST_WIDTH) + 2 * SIDE_MARGIN) * (ROW * lines + _LEAST_BANDS)


def floorplan(pieces: Pieces, widths: Mapping[str, float]) -> Floorplan:
    netlist = pieces.netlist
    tiles = [(piece.block, tile) for piece, tile in pieces.tiles(SLOT)]
    tiles += [
        (piece.block, header_tile(header, piece.others, pieces.shared))
        for piece in pieces.placed_as("header")
        for header in piece.connectors
    ]
    plans, centre = _plans(netlist, tiles, pieces.placed_as("grid"))
    used = list(map(_nets, plans))
    rails = {net: width for net, width in widths.items() if net in netlist.rails}
    strands = {net: steps_up(width, STRAND) for net, width in rails.items()}
    panels = [
        _panel(plan, Surroundings(_union(used[:i]), _union(used[i + 1 :]), strands), widths)
        for i, plan in enumerate(plans)
    ]
    width = max(panel.width for panel in panels)
    bands = _bands(panels, centre, 0.0, width, rails)
    return Floorplan(width + SLOT / 2, Stack(bands, rails))


def _nets(plan: Table | Piece) -> dict[str, None]:
    if isinstance(plan, Piece):
        return nets_of(plan.parts) | dict.fromkeys(plan.block.params["nodes"])
    return dict.fromkeys(net for row in plan.rows for tile in row.values() for net in tile.ports)


def _union(groups: Iterable[Mapping[str, None]]) -> dict[str, None]:
    return {net: None for group in groups for net in group}


def _plans(
    netlist: Netlist, tiles: Sequence[tuple[Block, Tile]], fixed: Sequence[Piece]
) -> tuple[list[Table | Piece], int]:
    """The panels from top to bottom, and which of them is the array."""

    def placed_as(*places: str) -> list[Tile]:
        kinds = kinds_with("board", *places)
        return [tile for kind in kinds for block, tile in tiles if block.kind == kind]

    switched = [
        _switched_array(array, tiles) for array in netlist.blocks if place_of(array) == "table"
    ]
    in_array = {id(tile) for table in switched for row in table.rows for tile in row.values()}
    elements, services = placed_as("element"), placed_as("service", "header")
    services.sort(key=lambda tile: not tile.master.at_edge)
    placed = in_array | set(map(id, elements + services))
    others = [tile for _, tile in tiles if id(tile) not in placed]

    width = max(
        _LEAST_WIDTH,
        1.2 * math.sqrt(sum(tile.width * tile.height for _, tile in tiles)),
        *(COLUMN * (len(grid.block.params["nodes"]) + 8) for grid in fixed),
        *(sum(tile.width for tile in row.values()) for table in switched for row in table.rows),
    )
    above = [_columns(elements, width)] if elements else []
    below = [Table([dict(enumerate(row))]) for g in (others, services) for row in _wrap(g, width)]
    return [*above, *fixed, *switched, *below], len(above)


def _switched_array(array: Block, tiles: Sequence[tuple[Block, Tile]]) -> Table:
    """Each block goes where the array's `places` say, and bit line j runs beside column j."""
    rows: dict[int, dict[int, Tile]] = defaultdict(dict)
    homes = {net: column for column, net in enumerate(array.params["nodes"], 1)}
    names = {net: net for net in homes}
    hanging = None
    for block, tile in tiles:
        if block.path[:-1] == array.path:
            row, column = array.params["places"][block.name]
            if block.kind == "element_circuit" and column < 0:
                column = hanging = -len(tiles)
            rows[row][column] = tile
    nodes = array.params["nodes"]
    row_names = [*nodes, GROUND][: len(rows)]
    ordered = [rows[row] for row in sorted(rows)]
    return Table(ordered, homes=homes, row_names=row_names, trunk_names=names, hanging=hanging)


def _columns(tiles: Sequence[Tile], width: float) -> Table:
    """As few rows as fit, filled column by column so that neighbours stay near their lines."""
    widest = max(tile.width for tile in tiles)

    def needed(depth: int) -> float:
        trunks = min(2 * (depth - 1) * steps_up(len(tiles), depth), lines)
        return steps_up(len(tiles), depth) * widest + trunks * SLOT

    lines = len({net for tile in tiles for net in tile.ports})
    depth = next((d for d in range(1, len(tiles)) if needed(d) <= width), len(tiles))
    rows = [dict(enumerate(tiles[start::depth])) for start in range(depth)]
    return Table(rows[::-1], flipped=True)


def _wrap(tiles: Sequence[Tile], width: float) -> Iterator[list[Tile]]:
    row: list[Tile] = []
    for tile in tiles:
        if row and sum(other.width for other in row) + tile.width > width:
            yield row
            row = []
        row.append(tile)
    if row:
        yield row


def _panel(
    plan: Table | Piece, outside: Surroundings, widths: Mapping[str, float]
) -> Panel | Crosspoints:
    if isinstance(plan, Piece):
        return Crosspoints(plan.block, plan.parts, outside, widths)
    return Panel(plan, outside)


def _bands(
    panels: Sequence[Panel | Crosspoints],
    centre: int,
    left: float,
    right: float,
    rails: Mapping[str, float],
) -> list[Band]:
    """Outwards from the array, each panel lines up with the last, and half a slot off it."""
    bands: dict[int, list[Band]] = {}
    for index in sorted(range(len(panels)), key=lambda index: abs(index - centre)):
        places = defaultdict(list)
        if index != centre:
            edge = bands[index + 1][0] if index < centre else bands[index - 1][-1]
            for net, x in [*edge.trunks, *(edge.tops if index < centre else edge.bottoms)]:
                places[net].append(x)
        near = {net: fmean(xs) for net, xs in places.items() if net not in rails}
        shift = index % 2 * SLOT / 2
        bands[index] = panels[index].bands(left + shift, right + shift, near)
    return [band for index in sorted(bands) for band in bands[index]]
