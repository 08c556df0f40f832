"""The contents of a driven board's `spice/`: its first pass, for plain ngspice."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from lpu_eda.netlist import mirror_nets, unknown_nets
from lpu_eda.sim.deck_files import DeckFiles
from lpu_eda.sim.results import SETTLING_BAND

if TYPE_CHECKING:
    from lpu_eda.sim.deck import Deck


class PassDecks(DeckFiles):
    """The converters' bits are sources, which step from zero drive to the codes for b."""

    def _answer(self, deck: "Deck") -> Iterator[str]:
        stepped = [source for source in self.circuit.sources if source.stepped]
        yield from ("set numdgt=9", "op")
        yield from (f"alter v{source.name} dc = 0" for source in stepped)
        yield from ("op", "echo One pass, less the readings at zero drive, in the units of A and b")
        for number, scale in enumerate(self.target.volts_per_unit.tolist(), 1):
            driven, rest = (self._across(deck, number, plot) for plot in ("op1.", "op2."))
            yield f"let answer{number} = ({driven} - {rest}) / {scale!r}"
            yield f"print answer{number}"

    def _settling(self, deck: "Deck") -> Iterator[str]:
        yield from (f"save v({deck.node(net)})" for pair in self._pairs for net in pair)
        yield deck.transient_command(self.stop_s)
        yield from ("let distance = 0 * time", "let largest = 0")
        for number in range(1, self.target.n + 1):
            now, driven, rest = (self._across(deck, number, plot) for plot in ("", "op1.", "op2."))
            yield f"let gap = abs({now} - {driven})"
            yield "let distance = (distance + gap + abs(distance - gap)) / 2"
            yield f"let size = abs({driven} - {rest})"
            yield "let largest = (largest + size + abs(largest - size)) / 2"
        yield f"let settling_s = vecmax((distance gt {SETTLING_BAND} * largest) * time)"
        yield "print settling_s"

    def _across(self, deck: "Deck", number: int, plot: str) -> str:
        node, mirror = map(deck.node, self._pairs[number - 1])
        return f"({plot}{node} - {plot}{mirror})"

    @cached_property
    def _pairs(self) -> list[tuple[str, str]]:
        return list(zip(unknown_nets(self.target.n), mirror_nets(self.target.n), strict=True))
