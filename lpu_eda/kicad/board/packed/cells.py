"""What stands in the rows: tiles, headers, and for each node a comb of its resistors."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpu_eda.kicad.board.artwork import Artwork, Contact, Label, Placed
from lpu_eda.kicad.board.geometry import Point, Pose, steps_up
from lpu_eda.kicad.board.packages import HEADER_PITCH, package
from lpu_eda.kicad.board.pieces import Piece, Pieces
from lpu_eda.kicad.board.rules import BACK, CLEARANCE, SIGNAL, TEXT_LINE, TRACK, VIA, text_width
from lpu_eda.kicad.board.tile.arrangement import Arrangement
from lpu_eda.kicad.board.tile.clusters import is_connector, pin_labels
from lpu_eda.kicad.board.tile.tiles import Tile, pin_name
from lpu_eda.netlist import GROUND, Component

COLUMN = (VIA + TRACK) / 2 + CLEARANCE
"""Pitch of the verticals: a thin track clears its neighbour's via."""
COMB_HEIGHT, RESISTOR_PITCH = 3.4, 1.4
_MOST_TEETH = 12

Indices = NDArray[np.intp]


@dataclass(eq=False)
class Pin:
    """Where a cell meets a net."""

    net: str
    offset: int = 0
    """In columns from the cell's left edge."""
    ways: Mapping[bool, Sequence[Point]] = field(default_factory=dict)
    """A header's: the track to its upper edge, and the one to its lower edge."""
    columns: int = 1
    drives: bool = False
    resistors: Sequence[Component] = ()
    """Those of a comb that lead from its node to this net. With none, it is the node's own tap."""

    @property
    def length(self) -> float:
        """The room that it takes in a comb."""
        return RESISTOR_PITCH * len(self.resistors) or SIGNAL


@dataclass(eq=False)
class Cell:
    columns: int
    height: float
    pins: list[Pin]
    tile: Tile | None = None
    node: str = ""
    """The net that a comb's resistors share."""
    print_above: float = 0.0
    print_below: float = 0.0
    """How far its silkscreen reaches into the channels."""
    is_header: bool = False
    at_rim: bool = False
    """It takes a cable, so it belongs in the last row."""
    nets: list[str] = field(init=False)

    def __post_init__(self) -> None:
        nets = dict.fromkeys([self.node, *(pin.net for pin in self.pins)])
        self.nets = [net for net in nets if net and net != GROUND]

    @property
    def width(self) -> float:
        return self.columns * COLUMN


class Bundle(NamedTuple):
    """Resistors in parallel."""

    ends: tuple[str, str]
    resistors: list[Component]


def tile_cells(pieces: Pieces) -> list[Cell]:
    tiles = [_tile_cell(*found) for found in pieces.tiles(2 * COLUMN)]
    headers = (part for piece in pieces.placed_as("header") for part in piece.connectors)
    return tiles + [_header_cell(header, pieces.netlist.nets) for header in headers]


def _tile_cell(piece: Piece, tile: Tile) -> Cell:
    is_service = piece.place == "service"
    driven = {
        part.nets.get(pin.number)
        for part in (piece.parts if is_service else ())
        for pin in part.part.pins
        if "out" in pin.kind or is_connector(part)
    }
    columns = 1 if tile.master.track == TRACK else 3
    pins = [
        Pin(net, round(x / COLUMN), columns=columns, drives=net in driven)
        for net, x in tile.ports.items()
    ]
    at_rim = is_service and bool(piece.connectors)
    return Cell(round(tile.width / COLUMN), tile.height, pins, tile, at_rim=at_rim)


def _header_cell(header: Component, users: Mapping[str, Sequence[object]]) -> Cell:
    """It lies with pin 1 at the lower left. Each pin can leave on either side."""
    shape, nets = package(header.part.package), {net: net for net in header.nets.values()}
    labels, box = pin_labels(header, {net: pin_name(net, {}) for net in nets})
    room, name = shape.courtyard, text_width(header.ref)
    pose = Pose(name + room.bottom, room.right, 90)
    art = Artwork(parts=[Placed(header, pose, (name / 2, pose.y))])
    art.labels = [Label(text, pose.point(at), upright=True) for text, at, *_ in labels]
    pins = []
    for pad in shape.pads:
        net, at = header.nets[pad.number], pose.point(pad.box.centre)
        if net != GROUND and len(users[net]) > 1:
            ways = {up: _way_out(at, pose.y, up) for up in (True, False)}
            pins.append(Pin(net, round(at[0] / COLUMN), ways=ways))
            art.contacts.append(Contact(header.ref, pad.number, BACK, at))
    columns = 2 * steps_up(name + room.height, 2 * COLUMN)
    tile = Tile(Arrangement(columns * COLUMN, room.width, {}, art), {header.ref: header}, nets)
    above, below = box.right - room.right, room.left - box.left
    return Cell(columns, room.width, pins, tile, "", above, below, is_header=True)


def _way_out(pin: Point, middle: float, up: bool) -> list[Point]:
    """From a header's pin to its upper or lower edge, if need be between the other row's pins.

    As for every port, odd columns lead up and even ones down.
    """
    way, sign = [pin], -1 if up else 1
    if (pin[1] < middle) != up:
        way.append((pin[0] - sign * HEADER_PITCH / 2, middle + sign * 2 * CLEARANCE))
    x, edge = way[-1][0], middle + sign * middle
    column = (2 * round((x / COLUMN - up) / 2) + up) * COLUMN
    return [*way, (x, edge - sign * abs(column - x)), (column, edge)]


def bundles_of(pieces: Pieces) -> list[Bundle]:
    """The arrays' resistors and the headers'. At its node, a header's hides the track to it."""
    found = defaultdict(list)
    for piece in pieces.placed_as("grid") + pieces.placed_as("header"):
        for resistor in piece.others:
            a, b = sorted(resistor.nets.values())
            found[a, b].append(resistor)
    return [Bundle(*item) for item in found.items()]


def comb_cells(
    bundles: Sequence[Bundle], rank: Mapping[str, float], tiles: Sequence[Cell]
) -> list[Cell]:
    """A bundle between two nodes goes to the one of higher `rank`, unless that one is a hub."""
    degree = Counter(net for bundle in bundles for net in bundle.ends)
    teeth: dict[str, list[Pin]] = {node: [] for node in rank}
    for (a, b), resistors in bundles:
        if a in rank and b in rank and max(degree[a], degree[b]) > 3 * min(degree[a], degree[b]):
            own = min(a, b, key=degree.__getitem__)
        else:
            own = max(a, b, key=lambda net: (net in rank, rank.get(net, 0), net != GROUND))
        far = b if own == a else a
        teeth.setdefault(own, []).append(Pin(far, resistors=resistors))
    _share_with_bare_nodes(teeth)
    outside = {pin.net for pins in (*teeth.values(), *(c.pins for c in tiles)) for pin in pins}
    return [cell for node, pins in teeth.items() for cell in _combs(node, pins, node in outside)]


def _share_with_bare_nodes(teeth: dict[str, list[Pin]]) -> None:
    """A name with no resistor beside it would seem to belong to the next comb."""
    for node, pins in teeth.items():
        for pin in list(pins):
            if teeth.get(pin.net) == [] and len(pins) > 1:
                pins.remove(pin)
                teeth[pin.net].append(Pin(node, resistors=pin.resistors))


def _combs(node: str, teeth: Sequence[Pin], used_outside: bool) -> Iterator[Cell]:
    count = max(steps_up(len(teeth), _MOST_TEETH), 1)
    for index in range(count):
        pins = list(teeth[index::count])
        if pins and (used_outside or count > 1):
            pins.append(Pin(node, drives=True))
        # A node that no neighbour could spare a resistor still gets its name printed.
        yield comb(node, pins or [Pin("")])


def comb(node: str, pins: Sequence[Pin]) -> Cell:
    """With its pins in this order, as close as they can stand."""
    length = sum(pin.length for pin in pins)
    columns = steps_up(max(length, text_width(node)), COLUMN)
    placed, edge = [], (columns * COLUMN - length) / 2
    for pin in pins:
        placed.append(replace(pin, offset=round((edge + pin.length / 2) / COLUMN)))
        edge += pin.length
    return Cell(columns, COMB_HEIGHT, placed, node=node, print_below=TEXT_LINE)
