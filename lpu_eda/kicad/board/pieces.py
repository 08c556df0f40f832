"""What a netlist is made of, for either placement: tiles, arrays of resistors, and headers."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from lpu_eda.block_kinds import block_kinds
from lpu_eda.kicad.board.tile.clusters import is_connector
from lpu_eda.kicad.board.tile.tiles import Tile, make_tile
from lpu_eda.netlist import GROUND, Block, Component, Netlist


class Piece(NamedTuple):
    """A block with all that it holds, the parts of blocks inside it too."""

    block: Block
    parts: list[Component]

    @property
    def place(self) -> str:
        return place_of(self.block)

    @property
    def connectors(self) -> list[Component]:
        return [part for part in self.parts if is_connector(part)]

    @property
    def others(self) -> list[Component]:
        return [part for part in self.parts if not is_connector(part)]


def place_of(block: Block) -> str:
    return block_kinds()[block.kind].board


def unknown_of(node: str) -> int:
    """The number that a node shares with its mirror."""
    return int("".join(filter(str.isdigit, node)) or 0)


def nets_of(parts: Iterable[Component]) -> dict[str, None]:
    """In the order in which they are met, and without ground, which is everywhere."""
    return dict.fromkeys(net for part in parts for net in part.nets.values() if net != GROUND)


@dataclass(frozen=True)
class Pieces:
    netlist: Netlist
    routed: bool = True
    """Whether the tiles get their tracks, which takes seconds."""

    @cached_property
    def all(self) -> list[Piece]:
        blocks = {block.path: block for block in self.netlist.blocks}
        opened = {path for path, b in blocks.items() if place_of(b) in ("table", "container")}
        members = defaultdict(list)
        for component in self.netlist.components:
            depth = 1
            while component.path[:depth] in opened and depth < len(component.path):
                depth += 1
            members[component.path[:depth]].append(component)
        return [Piece(blocks[path], parts) for path, parts in members.items()]

    @cached_property
    def shared(self) -> set[str]:
        """The nets that join pieces."""
        users = Counter(net for piece in self.all for net in nets_of(piece.parts))
        return {net for net, count in users.items() if count > 1}

    def placed_as(self, place: str) -> list[Piece]:
        return [piece for piece in self.all if piece.place == place]

    def tiles(self, slot: float) -> list[tuple[Piece, Tile]]:
        """Of all but arrays and headers."""
        rails = self.netlist.rails
        return [
            (piece, make_tile(*piece, self.shared, rails, slot, self.routed))
            for piece in self.all
            if piece.place not in ("grid", "header")
        ]
