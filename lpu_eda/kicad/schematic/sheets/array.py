"""The cross-point array as a grid of word lines and bit lines."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate

from lpu_eda.kicad.schematic.geometry import BOTTOM, LEFT, TOP, Point, Xy, text_width
from lpu_eda.kicad.schematic.paper import page_for
from lpu_eda.kicad.schematic.sheet import Sheet
from lpu_eda.kicad.schematic.sheets.diagram import draw_index
from lpu_eda.kicad.schematic.sheets.memristor import (
    MEMRISTOR_INDEX_NOTE,
    memristor_notes,
    memristor_tiles,
)
from lpu_eda.kicad.schematic.sheets.paging import Tile, tiles_of
from lpu_eda.kicad.schematic.sheets.sparse import draw_sparse_array, is_sparse
from lpu_eda.kicad.schematic.wiring import bus_of_each
from lpu_eda.netlist import GROUND

_NOTES = (
    "Each resistor joins a word line (across) to a bit line (down). "
    "Word line i and bit line i are one node, joined at the dot on the diagonal.",
    "All the resistors at (i, j) and (j, i) are in parallel, and make the conductance k(i, j).",
)
_SUPPLY_NOTE = "The supply columns feed in b, and the ground row ties nodes to 0 V."
_INDEX_NOTE = (
    "Each page holds the resistors from some word lines to some bit lines, and is named after "
    "the first of each. Empty pages and lines are left out."
)
_AROUND_GRID = 20, 15
_SMALLEST_ROW = 3
_LARGEST_CELL = 10, 6


def draw_array(sheet: Sheet) -> None:
    nodes, supplies = sheet.block.params["nodes"], sheet.block.params["supplies"]
    sheet.title = "Cross-point array"
    layers = memristor_tiles(sheet)
    if not layers and is_sparse(sheet):
        draw_sparse_array(sheet)
        return
    tiles, buses = layers or tiles_of(nodes, supplies, sheet.members), bus_of_each(nodes)
    if len(tiles) == 1:
        _draw_tile(sheet, tiles[0], buses)
        return
    sheet.notes.append(MEMRISTOR_INDEX_NOTE if layers else _INDEX_NOTE)
    draw_index(sheet, [_page(sheet, tile, buses) for tile in tiles])


def _page(index: Sheet, tile: Tile, buses: Mapping[str, str]) -> Sheet:
    page = Sheet(index.book, index.block)
    page.file, page.title, page.summary = tile.name, f"Array: {tile.title}", tile.title
    _draw_tile(page, tile, buses)
    return page.finish()


def _draw_tile(sheet: Sheet, tile: Tile, buses: Mapping[str, str]) -> None:
    usual = [*_NOTES, _SUPPLY_NOTE] if sheet.block.params["supplies"] else _NOTES
    sheet.notes += memristor_notes(sheet, tile) or usual
    cells = defaultdict(list)
    for role in tile.roles:
        nets = sheet.members[role].nets
        cells[nets["1"], nets["2"]].append(role)
    # The resistors of one cell stand side by side, except that ground gets more rows.
    abreast = Counter(dict.fromkeys(tile.bits, 1))
    for (word, bit), roles in cells.items():
        abreast[bit] = max(abreast[bit], 1 if word == GROUND else len(roles))
    grounds = max((len(roles) for (word, _), roles in cells.items() if word == GROUND), default=0)
    dx, dy = _pitch(sheet, tile, abreast.total(), len(tile.words) + grounds)
    *starts, width = accumulate((dx * abreast[bit] for bit in tile.bits), initial=0.0)
    xs = dict(zip(tile.bits, starts, strict=True))
    lead = (dy - _SMALLEST_ROW) // 1 / 2
    ys = {word: row * dy for row, word in enumerate([*tile.words, GROUND])}

    for (word, bit), roles in cells.items():
        for index, role in enumerate(roles):
            shift = (0, index * dy) if word == GROUND else (index * dx, 0)
            top = Point(xs[bit] + 1, ys[word], word).moved(*shift)
            foot = sheet.series(role, sheet.stub(top, BOTTOM, lead), BOTTOM)
            sheet.wire(foot, foot.at_x(xs[bit]))
    _draw_word_lines(sheet, [Point(width + 2, ys[word], word) for word in tile.words], buses)
    _draw_ground_rows(sheet, cells, xs, [ys[GROUND] + row * dy for row in range(grounds)])
    depth = ys[GROUND] + grounds * dy + 3
    _draw_bit_lines(sheet, [Point(x, depth, bit) for bit, x in xs.items()], ys, buses)


def _pitch(sheet: Sheet, tile: Tile, columns: int, rows: int) -> Xy:
    """As tight as the references allow to choose the paper, then spread to fill it."""
    longest = max((sheet.members[role].ref for role in tile.roles), key=len, default="")
    tight = max(round(2 * (text_width(longest) + 2.3)) / 2, 5.5)
    around_x, around_y = _AROUND_GRID
    room = page_for(sheet, columns * tight + around_x, rows * _SMALLEST_ROW + around_y).room
    dx, dy = (room.width - around_x) / columns, (room.height - around_y) / rows
    return min(int(2 * dx) / 2, _LARGEST_CELL[0]), min(int(2 * dy) / 2, _LARGEST_CELL[1])


def _draw_word_lines(sheet: Sheet, ends: Sequence[Point], buses: Mapping[str, str]) -> None:
    for end in ends:
        sheet.label(end, LEFT)
    for bus, group in _by_bus(ends, buses).items():
        taps = [sheet.tap(Point(-6, end.y, bus), end, TOP) for end in group]
        sheet.port(
            sheet.wire(
                taps[-1], taps[0].at_y(group[0].y - 2), taps[0].at_y(group[0].y - 2).moved(dx=-1)
            ),
            LEFT,
        )


def _draw_ground_rows(
    sheet: Sheet,
    cells: Mapping[tuple[str, str], list[str]],
    xs: Mapping[str, float],
    ys: list[float],
) -> None:
    for row, y in enumerate(ys):
        last = max(
            xs[bit] for (word, bit), roles in cells.items() if word == GROUND and roles[row:]
        )
        sheet.wire(Point(last + 1, y, GROUND), Point(-3, ys[-1] + 1))
    if ys:
        sheet.rail(Point(-3, ys[-1] + 1, GROUND))


def _draw_bit_lines(
    sheet: Sheet, ends: Sequence[Point], ys: Mapping[str, float], buses: Mapping[str, str]
) -> None:
    for end in ends:
        sheet.label(end, TOP)
        if end.net in ys:
            sheet.wire(end, end.at_y(ys[end.net]))
        if end.net not in buses:
            sheet.port(sheet.wire(end, end.at_y(-3)), TOP)
    for bus, group in _by_bus(ends, buses).items():
        if all(end.net in ys for end in group):
            for end in group:
                sheet.label(sheet.wire(end, end.at_y(-4)), BOTTOM)
        else:
            taps = [sheet.tap(Point(end.x, -6, bus), end, LEFT) for end in group]
            corner = sheet.wire(taps[-1], taps[0].moved(-1, -1.5))
            sheet.port(sheet.stub(corner, LEFT, 1), LEFT)


def _by_bus(ends: Sequence[Point], buses: Mapping[str, str]) -> dict[str, list[Point]]:
    groups = defaultdict(list)
    for end in ends:
        if end.net in buses:
            groups[buses[end.net]].append(end)
    return groups
