"""Measures every branch of a programmable board, and names the parts at fault."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from lpu_eda._support.progress import Progress
from lpu_eda.host.selftest.bench import Bench, Bits, bits
from lpu_eda.host.selftest.dividers import Dividers
from lpu_eda.host.selftest.findings import OPEN_SHARE, Finding, as_found
from lpu_eda.host.selftest.sensing import sense_faults, sensed_shares
from lpu_eda.host.selftest.suspects import Suspects
from lpu_eda.storage.description import Cell
from lpu_eda.units import counted, listed, percent

# A resistor's own tolerance and those of its divider. Above 1 Mohm they are all 1% parts.
_TOLERANCE, _LOOSE_TOLERANCE, _LOOSE_OHMS = 0.03, 0.06, 1e6
_SILENT_VOLTS = 0.01
# More wrong branches than this in one cell point to what they share.
_MOST_SEPARATE = 2
_GAIN_ROLES = ("input_{0}", "feedback_{0}")


class CellChecks:
    def __init__(self, bench: Bench, dividers: Dividers, suspects: Suspects) -> None:
        self.bench, self.dividers, self.suspects = bench, dividers, suspects
        self._shares: dict[int, float | None] = {}

    def run(self, progress: Progress) -> Iterator[Finding]:
        board, faults = self.bench.board, list(self._node_faults())
        nodes = counted(len(board.nodes), "node")
        yield from faults or [
            Finding("nodes", "pass", f"{nodes} can be driven both ways and read.")
        ]
        faults = []
        for number, cell in enumerate(sorted(board.cells, key=lambda c: c.kind != "rhs"), 1):
            progress(f"Measuring cell {number} of {len(board.cells)}")
            faults += self._cell_faults(cell)
        faults += sense_faults(self.bench, self.dividers, self.suspects)
        yield from faults
        yield self._summary()

    def _summary(self) -> Finding:
        good = [abs((share or 0) - 1) for bit, share in self._shares.items() if self._is_good(bit)]
        detail = f"{len(good)} of {len(self._shares)} branches have their values"
        detail += f", the worst within {percent(max(good))}." if good else "."
        if hidden := sum(share is None for share in self._shares.values()):
            detail += f" {hidden} could not be measured."
        return Finding("resistors", "pass" if len(good) == len(self._shares) else "fail", detail)

    def _is_good(self, bit: int) -> bool:
        cell = self.bench.cell_of[bit]
        ohms = cell.ohms[(*cell.bits, *cell.twin_bits).index(bit) % len(cell.bits)]
        allowed = _LOOSE_TOLERANCE if ohms > _LOOSE_OHMS else _TOLERANCE
        return abs((self._shares.get(bit) or 0) - 1) <= allowed

    def _node_faults(self) -> Iterator[Finding]:
        """A part is cleared by any node that works through it."""
        cleared: set[str] = set()
        failing: dict[str, list[list[str]]] = defaultdict(list)
        for node in self.bench.board.nodes:
            for negative in (False, True):
                if any(self.dividers.sound(node, negative=negative)):
                    cleared.update(self._way(node, negative))
                else:
                    failing[node].append(self._way(node, negative) + self._sink(node, negative))
        left = {node: _common(ways, cleared) for node, ways in failing.items()}
        shared = _common(list(left.values()), cleared) if left else []
        for nodes, parts in [(list(left), shared)] if shared else [([n], left[n]) for n in left]:
            where = listed(nodes) if len(nodes) < len(self.bench.board.nodes) else "any node"
            look = f"Check {self.suspects.named(parts)}." if parts else "Look for a short there."
            yield Finding("nodes", "fail", f"No divider reads right on {where}. {look}", (*parts,))

    def _way(self, node: str, negative: bool) -> list[str]:
        cell, suspects = self.dividers.supply[node], self.suspects
        roles = "sign", "enable", f"isolation_{'minus' if negative else 'plus'}"
        controls = suspects.switch(cell, cell.on or 0)[-1:]
        bank = [] if cell.fine_switch_ohms else suspects.switch(cell, cell.bits[0])
        way = *suspects.in_cell(cell, *roles), *bank, *controls, *suspects.readout(node)
        return list(dict.fromkeys([*way, *suspects.supply(cell, negative=negative)]))

    def _sink(self, node: str, negative: bool) -> list[str]:
        """If the node is not silent, what should hold it down may be at fault too."""
        divider = next(self.dividers.candidates(node, negative=negative))
        if abs(self.bench.read(divider, node)) < _SILENT_VOLTS:
            return []
        ground = self.dividers.ground[node]
        chips = self.suspects.switch(ground, ground.bits[-1]) + self.suspects.in_cell(ground, "sw3")
        return chips + self.suspects.sensing(node, "sw_{side}")

    def _cell_faults(self, cell: Cell) -> Iterator[Finding]:
        nodes = self.bench.nodes_of(cell)
        # A cell of the full array whose lines are of one node conducts only while it multiplies.
        if len(set(nodes)) < len(nodes):
            self._shares |= sensed_shares(self.bench, self.dividers, cell)
        else:
            for bit in cell.bits:
                self._shares[bit] = self.bench.gauge(bit, self._trials(cell, bit), nodes)
        yield from self._bank_faults(cell, cell.bits, 0)
        if cell.kind != "element":
            return
        if fault := self._gain_fault(cell, "a", bits(cell.on, cell.neg), cell.bits):
            yield fault
        elif len(nodes) == 2:
            for bit, partner in zip(cell.twin_bits, cell.bits, strict=True):
                self._shares[bit] = self.bench.gauge(
                    bit, self._twin_trials(cell, bit, partner), nodes
                )
            yield from self._bank_faults(cell, cell.twin_bits, len(cell.bits))
            if fault := self._gain_fault(cell, "b", bits(cell.on), cell.twin_bits):
                yield fault

    def _trials(self, cell: Cell, bit: int) -> Iterator[tuple[Bits, Bits]]:
        is_own_divider = len(self.bench.nodes_of(cell)) == 1
        avoid = bits(bit) if is_own_divider else bits(*cell.bits, *cell.twin_bits)
        return ((base, bits(cell.on, bit)) for base in self.dividers.around(cell, avoid))

    def _twin_trials(self, cell: Cell, bit: int, partner: int) -> Iterator[tuple[Bits, Bits]]:
        """With the drive at rest, or where it cannot be, made stable by the first bank."""
        beside = bits(cell.on, partner) if cell.stop is None else bits()
        return ((base | beside, bits(bit)) for base, _ in self._trials(cell, bit))

    def _bank_faults(self, cell: Cell, addresses: Sequence[int], first: int) -> Iterator[Finding]:
        suspects = self.suspects
        found = {bit: share for bit in addresses if (share := self._shares.get(bit)) is not None}
        wrong = {bit: share for bit, share in found.items() if not self._is_good(bit)}
        by_chip = defaultdict(list)
        for bit in found:
            by_chip[tuple(suspects.switch(cell, bit))].append(bit)
        for chips, own in by_chip.items():
            if len(own) > 1 and all(abs(found[bit]) < OPEN_SHARE for bit in own):
                wrong = {bit: share for bit, share in wrong.items() if bit not in own}
                parts = *chips, *self._shared_by_bank(cell, is_twin=bool(first))
                detail = f"No switch of {suspects.named(chips[:1])} in {cell.name} conducts."
                more = f" It is dead, or else {suspects.named(parts[1:])}." if parts[1:] else ""
                yield Finding("chips", "fail", detail + (more or " It is dead."), parts)
        if len(wrong) > _MOST_SEPARATE:
            parts = *suspects.switch(cell, max(wrong)), *self._shared_by_bank(cell, bool(first))
            parts = *suspects.in_cell(cell, "isolation_plus", "sign"), *parts
            detail = f"{len(wrong)} branches of {cell.name} are off. Check {suspects.named(parts)}."
            yield Finding("chips", "fail", detail, parts)
            return
        for bit, share in wrong.items():
            place = addresses.index(bit)
            ref = suspects.resistor(cell, first + place)
            detail = f"{ref} in {cell.name} {as_found(cell.ohms[place], share)}."
            yield Finding("resistors", "fail", detail, (ref,))

    def _shared_by_bank(self, cell: Cell, is_twin: bool) -> list[str]:
        if is_twin:
            return self.suspects.in_cell(cell, "balance", "feedback_b", "input_b")
        # On the older circuits, SW1 and SW2 carry the banks' current too.
        return self.suspects.in_cell(cell, "sw3", "sw1", "sw2")

    def _gain_fault(
        self, cell: Cell, side: str, controls: Bits, addresses: Sequence[int]
    ) -> Finding | None:
        """A negative resistance, through branches that are known to be good."""
        good = [bit for bit in addresses if self._is_good(bit)]
        bases = self.dividers.around(cell, bits(*cell.bits, *cell.twin_bits))
        trials = ((base, controls | {bit}) for base in bases for bit in reversed(good))
        share = self.bench.gauge(f"{cell.name}/{side}", trials, self.bench.nodes_of(cell))
        if share is None or abs(share - 1) <= _TOLERANCE:
            return None
        resistors = [role.format(side) for role in _GAIN_ROLES]
        roles = ["amp1", *resistors, "entry", "sw3"] if side == "a" else [*resistors, "amp1"]
        parts = self.suspects.in_cell(cell, *roles)
        gives = f"gives {share:.0%} of its current" if math.isfinite(share) else "runs out of range"
        detail = (
            f"The negative resistance of {cell.name} {gives}. Check {self.suspects.named(parts)}."
        )
        return Finding("amplifiers", "fail", detail, (*parts,))


def _common(lists: Sequence[Sequence[str]], cleared: set[str]) -> list[str]:
    return [ref for ref in lists[0] if ref not in cleared and all(ref in each for each in lists)]
