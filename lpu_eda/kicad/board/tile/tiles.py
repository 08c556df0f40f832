"""Tiles: blocks of one pattern are arranged and routed once, and every use gets a copy."""

from collections.abc import Container, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from lpu_eda.errors import LpuError
from lpu_eda.kicad.board.artwork import Artwork
from lpu_eda.kicad.board.geometry import Pose
from lpu_eda.kicad.board.tile.arrangement import Arrangement, Pattern, arrange
from lpu_eda.kicad.board.tile.routing import route_tile
from lpu_eda.netlist import GROUND, Block, Component

_MOST_SLACK = 8


@dataclass(frozen=True)
class Tile:
    """Its nets leave on the back, straight up from the top edge. Ground goes down to the plane."""

    master: Arrangement
    parts: Mapping[str, Component]
    """By the master's references."""
    nets: Mapping[str, str]
    """By the master's names."""

    @property
    def width(self) -> float:
        return self.master.width

    @property
    def height(self) -> float:
        return self.master.height

    @cached_property
    def ports(self) -> dict[str, float]:
        return {self.nets[net]: x for net, x in self.master.ports.items()}

    def draw(self, art: Artwork, pose: Pose) -> None:
        art.stamp(self.master.art, pose, self.parts, self.nets)


@dataclass(frozen=True)
class _Known:
    """Makes patterns equal that differ only in the values of their parts."""

    key: Hashable
    pattern: Pattern = field(compare=False)


def pin_name(net: str, rails: Mapping[str, float]) -> str:
    if net in rails and net != GROUND:
        return f"{rails[net]:+g}V"
    return net.rpartition("/")[2].removesuffix("_pin").replace("reference", "REF")


def make_tile(
    block: Block,
    members: Sequence[Component],
    shared: Container[str],
    rails: Mapping[str, float],
    slot: float,
    routed: bool = True,
) -> Tile:
    """`members` holds the parts of the blocks inside it too; `shared` nets become its ports.

    A tile that is not `routed` has the size with which routing would start.
    """
    nets = dict.fromkeys(net for member in members for net in member.nets.values())
    names = {net: net if net in rails else f"net{index}" for index, net in enumerate(nets)}
    parts = {"/".join((*m.path[len(block.path) :], m.role)): m for m in members}
    named = (member for member in members if member.part.kind in ("header", "test_point"))
    pattern = Pattern(
        block.kind,
        tuple(
            Component(role, (), role, m.part, {pin: names[net] for pin, net in m.nets.items()})
            for role, m in parts.items()
        ),
        tuple(name for net, name in names.items() if net in shared and net != GROUND),
        frozenset(rails),
        {names[net]: pin_name(net, rails) for part in named for net in part.nets.values()},
        slot,
    )
    wiring = tuple((part.ref, part.part.package, *part.nets.items()) for part in pattern.parts)
    known = _Known((block.kind, slot, wiring, pattern.ports, *pattern.pin_names.items()), pattern)
    master = _master(known) if routed else _sketch(known)
    return Tile(master, parts, {name: net for net, name in names.items()})


@lru_cache(maxsize=256)
def _sketch(known: _Known) -> Arrangement:
    return arrange(known.pattern, known.pattern.style.get("slack", 0))


@lru_cache(maxsize=256)
def _master(known: _Known) -> Arrangement:
    pattern = known.pattern
    for slack in range(pattern.style.get("slack", 0), _MOST_SLACK + 1):
        arranged = arrange(pattern, slack)
        if art := route_tile(arranged, pattern.track):
            return replace(arranged, art=art)
    raise LpuError(f"the tile for a block of the kind {pattern.kind} cannot be routed")
