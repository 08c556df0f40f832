"""The drawing layer: a block's parts, wires and labels, placed by hand and named by the netlist.

Every `Point` knows its net, so a drawing says where things go and never what they are called.
A pin that is left alone gets its rail's symbol or a no-connect mark.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import count, pairwise

from lpu_eda.errors import LpuError
from lpu_eda.kicad.schematic.geometry import (
    BOTTOM,
    LEFT,
    LINE,
    RIGHT,
    TEXT_MM,
    TOP,
    UPRIGHT,
    Point,
    Pose,
    Side,
    Xy,
    text_width,
)
from lpu_eda.kicad.schematic.items import Child, Label, Placed, Power, Text
from lpu_eda.kicad.schematic.wiring import Segment, is_bus, split
from lpu_eda.netlist import Block, BlockPath, Netlist, amplifiers_in
from lpu_eda.parts.symbols import figures_of, pins_of

_OTHER_ALIGNMENT = {"left": "right", "right": "left", "center": "center"}


class Sheet:
    def __init__(self, book: "Book", block: Block) -> None:
        self.book, self.netlist, self.block = book, book.netlist, block
        self.members = self.netlist.members(block)
        self.file = "_".join(block.path)
        self.title = ""
        self.summary = ""
        """A few words for the sheet's symbol."""
        self.notes: list[str] = []
        self.symbols: list[Placed] = []
        self.met_first: dict[str, int] = {}
        """By role, a unit that KiCad meets early, where it does not so meet the middle one."""
        self.powers: list[Power] = []
        self.commands: list[Text] = []
        """For SPICE. Unlike other text, they are written as they are."""
        self.children: list[Child[Sheet]] = []
        self.labels: list[Label] = []
        self.texts: list[Text] = []
        self.sketches: list[Sequence[Xy]] = []
        """Lines that only illustrate."""
        self.wires: list[Segment] = []
        self.buses: list[Segment] = []
        self.bus_entries: list[Segment] = []
        self.ports: dict[str, str] = {}
        """Name to KiCad's shape, for the ports that are drawn."""
        self._port_names = {net: port for port, net in block.ports.items()}

    def own(self, name: str) -> str:
        """The net that the block knows by this name."""
        return self.block.ports.get(name) or self.block.own_net(name)

    def inner(self, name: str) -> Block:
        return self.book.inside(self.block)[name]

    def name_of(self, net: str) -> str:
        return self._port_names.get(net) or net.rpartition("/")[2]

    def place(self, role: str, at: Point, pose: Pose = UPRIGHT, unit: int = 1) -> Placed:
        component = self.members[role]
        figure = figures_of(component.part)[unit - 1]
        pins = {
            pin.name: at.moved(*pose.apply(*figure.pins[pin.name][:2])).on(
                component.nets.get(pin.number, "")
            )
            for pin in pins_of(component.part, unit)
            if pin.name in figure.pins
        }
        x, y, align = _caption(at, pose, figure.caption)
        texts = Text(component.ref, x, y, align), Text(component.part.value, x, y + LINE, align)
        self.symbols.append(Placed(component, unit, at, pose, *texts, pins))
        return self.symbols[-1]

    def amplifier(self, output: str, at: Point, pose: Pose = UPRIGHT) -> Placed:
        """The op-amp that drives the net `output`, whichever package holds it."""
        (found,) = (
            amplifier
            for component in self.members.values()
            if component.part.kind == "opamp"
            for amplifier in amplifiers_in(component)
            if amplifier.output == output
        )
        return self.place(found.component.role, at, pose, found.unit)

    def series(self, role: str, start: Point, side: Side) -> Point:
        """A two-pin part, two steps long, from `start` towards `side`. Returns its far pin."""
        forwards = self.members[role].nets["1"] == start.net
        part = self.place(role, start.towards(side, 1), Pose(side if forwards else side.opposite))
        near, far = list(part.pins.values())[:: 1 if forwards else -1]
        self._require_one_net(start, near)
        return far

    def inline(self, role: str, start: Point, side: Side) -> Point:
        """A level `series` part for close rows: its reference and value stand on either side."""
        far = self.series(role, start, side)
        part = self.symbols.pop()
        x, y = part.at.x, part.at.y - 0.5
        reference = Text(part.reference.text, x - 1, y, "right")
        self.symbols.append(
            replace(part, reference=reference, value=Text(part.value.text, x + 1, y))
        )
        return far

    def wire(self, *points: Point) -> Point:
        """A wire or bus through the points, first across and then up or down. Returns its end."""
        net = self._require_one_net(*points)
        lines = self.buses if is_bus(net) else self.wires
        for start, end in pairwise(points):
            corners = start.xy, (end.x, start.y), end.xy
            lines += [(a, b) for a, b in pairwise(corners) if a != b]
        return points[-1].on(net)

    def stub(self, start: Point, side: Side, steps: float) -> Point:
        return self.wire(start, start.towards(side, steps))

    def label(self, at: Point, side: Side = RIGHT) -> None:
        self.labels.append(Label(self.name_of(at.net), at, side))

    def named_stub(self, start: Point, side: Side) -> None:
        """A short wire that ends in its net's name."""
        self.label(self.stub(start, side, self._label_length(start)), side.opposite)

    def named_run(self, start: Point, side: Side = RIGHT) -> Point:
        """A wire just long enough to carry its net's name. Returns its end."""
        self.label(start.towards(side, 1), side)
        return self.stub(start, side, self._label_length(start) + 1)

    def _label_length(self, at: Point) -> int:
        return math.ceil(text_width(self.name_of(at.net)) + 0.5)

    def port(self, at: Point, side: Side, shape: str = "passive", name: str = "") -> None:
        """`name` tells apart ports that are on one net."""
        name = name or self.name_of(at.net)
        self.ports[name] = shape
        self.labels.append(Label(name, at, side, shape))

    def tap(
        self, trunk: Point, end: Point, slant: Side, label_at: float = 0, entry: float = 1
    ) -> Point:
        """Takes the net of `end` off a trunk that is level with it. Returns where it leaves."""
        if not is_bus(trunk.net):
            return self.wire(end, trunk)
        outwards = Side((_sign(end.x - trunk.x), _sign(end.y - trunk.y)))
        leaves, joins = trunk.towards(slant, entry), trunk.towards(outwards, entry).on(end.net)
        self.bus_entries.append((leaves.xy, joins.xy))
        self.wire(joins, end)
        self.label(joins.towards(outwards, 0.5 + label_at), outwards)
        return leaves

    def rail(self, at: Point, side: Side | None = None) -> None:
        """Positive rails point up, and the others down, unless told."""
        side = side or (TOP if self.netlist.rails[at.net] > 0 else BOTTOM)
        self.powers.append(Power(at, side, _beyond(at.net, at, side)))

    def flag(self, at: Point, side: Side = TOP) -> None:
        self.powers.append(Power(at, side, _beyond("PWR_FLAG", at, side), is_flag=True))

    def text(self, text: str, at: Point, align: str = "left", size_mm: float = TEXT_MM) -> None:
        self.texts.append(Text(text, at.x, at.y, align, size_mm))

    def command(self, text: str, at: Point) -> None:
        self.commands.append(Text(text, at.x, at.y))

    def child(
        self, of: "Block | Sheet", at: Point, size: Xy, pins: Mapping[str, tuple[Side, float]]
    ) -> "Child[Sheet]":
        """The symbol of a block, or of a page of this one, with its top left at `at`.

        Each pin has a side and a place along it. Those that are no port of the sheet are left out.
        """
        if isinstance(of, Sheet):
            sheet, name, nets = of, of.file, self.block.ports
        else:
            sheet, name, nets = self.book.sheet_of(of), of.name, of.ports
        width, height = size
        corners = {LEFT: at, TOP: at, RIGHT: at.moved(dx=width), BOTTOM: at.moved(dy=height)}
        placed = {
            port: (
                corners[side]
                .towards(RIGHT if side.is_vertical else BOTTOM, along)
                .on(nets.get(port, port)),
                side,
            )
            for port, (side, along) in pins.items()
            if port in sheet.ports
        }
        self.children.append(Child(name, sheet, at, width, height, placed))
        return self.children[-1]

    def finish(self) -> "Sheet":
        """Gives each pin on a rail that nothing touches its rail's symbol."""
        pins = (pin.xy for symbol in self.symbols for pin in symbol.pins.values())
        touched = {end for wire in split(self.wires, pins) for end in wire}
        touched.update(power.at.xy for power in self.powers)
        for symbol in self.symbols:
            for name, pin in symbol.pins.items():
                if pin.net in self.netlist.rails and pin.xy not in touched:
                    figure = figures_of(symbol.component.part)[symbol.unit - 1]
                    self.rail(pin, Side(symbol.pose.apply(*figure.pins[name].side.value)))
        return self

    def _require_one_net(self, *points: Point) -> str:
        nets = {point.net for point in points} - {""}
        if len(nets) != 1:
            raise LpuError(
                f"the drawing of {self.block.kind} does not match its circuit: "
                f"a wire would join {', '.join(sorted(nets)) or 'no net'}"
            )
        return nets.pop()


Drawing = Callable[[Sheet], None]


class Book:
    """The sheets of one schematic, each drawn when it is first asked for."""

    def __init__(
        self, netlist: Netlist, drawings: Mapping[str, Drawing], shared: Collection[str]
    ) -> None:
        """`drawings` is by kind of block. Equal blocks of the `shared` kinds use one file."""
        self.netlist, self._drawings, self._shared = netlist, drawings, shared
        self._sheets: dict[Hashable, Sheet] = {}
        self._files: set[str] = set()
        self._inside: dict[BlockPath, dict[str, Block]] = defaultdict(dict)
        for block in netlist.blocks:
            self._inside[block.path[:-1]][block.name] = block

    def inside(self, block: Block) -> Mapping[str, Block]:
        return self._inside[block.path]

    def sheet_of(self, block: Block) -> Sheet:
        key = self._contents(block) if block.kind in self._shared else block.path
        if key not in self._sheets:
            self._sheets[key] = self._draw(block)
        return self._sheets[key]

    def _contents(self, block: Block) -> Hashable:
        parts = tuple(member.part for member in self.netlist.members(block).values())
        inner = tuple(map(self._contents, self.inside(block).values()))
        return block.kind, tuple(block.params.items()), parts, inner

    def _draw(self, block: Block) -> Sheet:
        if block.kind not in self._drawings:
            raise LpuError(f"no sheet draws a block of the kind {block.kind}")
        sheet = Sheet(self, block)
        self._drawings[block.kind](sheet)
        names = (f"{sheet.file}_{number}" if number > 1 else sheet.file for number in count(1))
        sheet.file = next(name for name in names if name not in self._files)
        self._files.add(sheet.file)
        return sheet.finish()


def _sign(value: float) -> int:
    return (value > 0) - (value < 0)


def _caption(at: Point, pose: Pose, caption: tuple[float, float, str]) -> tuple[float, float, str]:
    x, y, align = caption
    if pose.facing.is_vertical:
        return at.x - y - LINE - 0.2, at.y - LINE / 2, "left"
    if pose.mirrored:
        return at.x - x, at.y + y, _OTHER_ALIGNMENT[align]
    return at.x + x, at.y + y, align


def _beyond(text: str, at: Point, side: Side) -> Text:
    """A power symbol's name, past its tip."""
    place = at.towards(side, 1.6 if side.is_vertical else 1.3)
    return Text(text, place.x, place.y, {LEFT: "right", RIGHT: "left"}.get(side, "center"))
