"""Which parts of the netlist lie on the way of a signal."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from lpu_eda.host.addressing import resistors_of
from lpu_eda.netlist import Block, Component, Netlist
from lpu_eda.parts.banks import CHANNELS
from lpu_eda.storage.description import Cell, Description
from lpu_eda.units import listed


class Suspects:
    """Each method gives references."""

    def __init__(self, board: Description, netlist: Netlist) -> None:
        self.board, self.netlist = board, netlist
        self._by_cell: dict[str, list[Component]] = defaultdict(list)
        for part in netlist.components:
            if len(part.path) > 1:
                self._by_cell[part.path[1]].append(part)

    def named(self, references: Sequence[str], last: str = "or") -> str:
        """Such as `U7 (ADG1414BRUZ) or R12 (10k)`."""
        parts = self.netlist.by_ref
        return listed(
            [f"{r} ({parts[r].part.value})" if r in parts else r for r in references], last
        )

    def resistor(self, cell: Cell, place: int) -> str:
        references = cell.resistors or resistors_of(self.netlist, cell.name)
        is_whole = len(references) == len(cell.bits) + len(cell.twin_bits)
        return references[place] if is_whole else f"branch {place} of {cell.name}"

    def in_cell(self, cell: Cell, *roles: str) -> list[str]:
        """In the order of `roles`, of which a board's circuits may have only some."""
        own = [part for part in self._by_cell[cell.name] if len(part.path) == 2]
        return [part.ref for role in roles for part in own if part.role == role]

    def switch(self, cell: Cell, address: int) -> list[str]:
        """The chip that closes this branch, and any chip that tells it to."""
        place = address // CHANNELS
        cheap = self.in_cell(cell, "fine", "switch1") if place in self.board.logic_chips else []
        return [*cheap, self.board.chain[place]]

    def readout(self, net: str) -> list[str]:
        """From the net to its converter's pin."""
        found: list[str] = []
        side = ("plus", "minus")[next(p.side for p in self.board.probes if p.net == net)]
        for block in self.netlist.blocks_of("multiplexer"):
            if any(port.startswith("in") and on == net for port, on in block.ports.items()):
                found, net = [*found, *self.chips_of([block])], block.ports[side]
        for block in self.netlist.blocks_of("converter"):
            if block.ports[side] == net:
                found += self._roles(block, f"{side}_series")
        return found

    def supply(self, cell: Cell, *, negative: bool) -> list[str]:
        """From the reference to the supply node that this `rhs` cell draws on."""
        (first,) = self.netlist.blocks_of("supply_nodes")
        further = [
            b for b in self.netlist.blocks_of("supply_buffers") if cell.b in b.ports.values()
        ]
        inverter = self._roles(first, "inverter_input", "inverter_feedback") if negative else []
        return [*self.chips_of([*further, first]), *inverter]

    def sensing(self, net: str, *roles: str) -> list[str]:
        """Of the column of a node on a board that multiplies. A role may hold `{side}`."""
        return [
            ref
            for block in self.netlist.blocks_of("current_sense")
            for side in "ab"
            if block.ports[f"word_{side}"] == net
            for ref in self._roles(block, *(role.format(side=side) for role in roles))
        ]

    def converter(self, number: int) -> list[str]:
        """The chip first, and then what selects, feeds and hears it."""
        blocks = self.netlist.blocks_of("converter")[number : number + 1]
        series = (f"{line}_series" for line in ("select", "result", "avdd", "avss", "dvdd"))
        own = [ref for block in blocks for ref in self._roles(block, "adc", "gate", *series)]
        shared = (
            *self._of_kind("regulators", "avdd", "avss"),
            *self._host("cs_series", "cs_damping"),
        )
        return [*(own or [f"converter {number + 1}"]), *shared]

    def host_side(self) -> list[str]:
        """What every byte passes before the chain, or on its way back."""
        lines = (
            f"{line}_{part}" for line in ("sclk", "sync", "mosi") for part in ("series", "damping")
        )
        host = self._host("buffer1", "buffer2", "buffer3", *lines, "miso_series")
        return [*self._of_kind("regulators", "vdd"), *self.feeding(0), *host]

    def echo(self) -> list[str]:
        return self._host("buffer3", "echo_series")

    def feeding(self, place: int) -> list[str]:
        """What gives the chip at this place of the chain its data and its clock."""
        found = []
        for at in range(max(place - 1, 0), min(place + 1, len(self.board.chain))):
            chip = self.netlist.by_ref.get(self.board.chain[at])
            for block in (b for b in self.netlist.blocks if chip and b.path == chip.path):
                if chip and at < place:
                    found += self._roles(block, f"{chip.role}_pullup")
                    continue
                found += self._roles(block, "delay_series")
                for buffer in self.netlist.blocks_of("clock_buffer"):
                    if buffer.ports["sclk"] == block.ports.get("sclk"):
                        found += self._roles(buffer, "buffer", "sclk_damping", "sync_damping")
        return found

    def _host(self, *roles: str) -> list[str]:
        return self._of_kind("host_interface", *roles)

    def _of_kind(self, kind: str, *roles: str) -> list[str]:
        return [ref for block in self.netlist.blocks_of(kind) for ref in self._roles(block, *roles)]

    def chips_of(self, blocks: Iterable[Block]) -> list[str]:
        members = (part for block in blocks for part in self.netlist.members(block).values())
        return [part.ref for part in members if part.part.prefix == "U"]

    def _roles(self, block: Block, *roles: str) -> list[str]:
        members = self.netlist.members(block)
        return [members[role].ref for role in roles if role in members]
