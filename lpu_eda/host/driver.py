"""Sets the chain and reads the converters, over any transport."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda.host import ads1220
from lpu_eda.host.transport import BoardError, Transport
from lpu_eda.storage.description import Description, Probe
from lpu_eda.units import counted

# Over 20 time constants of an input filter behind the weakest node that 8 bits can hold.
SETTLE_S = 0.02
MARKER = bytes.fromhex("a5c3961e")


class ChainError(BoardError):
    """The chain does not return what was sent."""

    def __init__(self, echo: bytes, chips: int) -> None:
        super().__init__(_diagnosis(echo, chips))
        self.is_of_another_length = bool(other_length(echo, chips, "chip"))


class Driver:
    def __init__(self, board: Description, transport: Transport, *, echo: bool = True) -> None:
        """Without `echo` it does not check the chain, and can use a part of a broken one."""
        self.board, self.transport, self._checks_echo = board, transport, echo
        self._probes = {probe.net: probe for probe in board.probes}
        self._converters = [
            ads1220.Converter(transport, f"converter {number}")
            for number in range(1, len(board.converters) + 1)
        ]
        self._idle = self._setting = int.from_bytes(board.frame(()), "big")
        self._latched = b""

    def start(self) -> None:
        """Opens every switch, which also checks the chain, and resets and checks the converters."""
        for number in range(len(self._converters)):
            self.reset_converter(number)

    def reset_converter(self, number: int) -> float:
        """Returns the volts between its supplies."""
        self._latch([self.board.converters[number]])
        return self._converters[number].reset()

    def load(self, frame: bytes) -> None:
        self._setting = int.from_bytes(frame, "big")
        self._latch(())

    def read(self, signals: Sequence[Sequence[str]]) -> Floats:
        """Volts: of one net against ground, or half of those between a net and its mirror."""
        queues = defaultdict(list)
        for nets in signals:
            probes = tuple(self._probes[net] for net in nets)
            queues[probes[0].converter].append(probes)
        volts: dict[str, float] = {}
        for turn in zip_longest(*queues.values()):
            volts |= self._convert([probes for probes in turn if probes])
        return np.array([volts[nets[0]] for nets in signals])

    def _convert(self, turn: list[tuple[Probe, ...]]) -> dict[str, float]:
        """One reading on each of several converters, all at the same time."""
        routes = [bit for probes in turn for probe in probes for bit in probe.bits]
        numbers = [probes[0].converter for probes in turn]
        selects = [self.board.converters[number] for number in numbers]
        for probes, number, select in zip(turn, numbers, selects, strict=True):
            self._latch([*routes, select])
            first, second, *_ = (*(f"AIN{probe.side}" for probe in probes), "AIN2")
            self._converters[number].configure((first, second))
        self._latch([*routes, *selects])
        self.transport.wait(SETTLE_S)
        self._converters[numbers[0]].start()
        self.transport.wait(ads1220.conversion_s())
        volts = {}
        for probes, number, select in zip(turn, numbers, selects, strict=True):
            self._latch([*routes, select])
            volts[probes[0].net] = self._converters[number].collect() / len(probes)
        return volts

    def _latch(self, extra: Sequence[int]) -> None:
        """The frame goes out twice, so that the first copy comes back through every chip."""
        changes = self._idle ^ int.from_bytes(self.board.frame(extra), "big")
        frame = (self._setting | changes).to_bytes(len(self.board.chain), "big")
        if frame == self._latched:
            return
        self._latched = b""
        echo = self.transport.transfer("chain", MARKER + frame + frame)
        if self._checks_echo and echo[len(frame) :] != MARKER + frame:
            raise ChainError(echo, len(frame))
        self._latched = frame


def other_length(echo: bytes, length: int, noun: str) -> str:
    """The complaint, if the marker has come back through another number of chips."""
    if (place := echo.find(MARKER)) in (-1, length):
        return ""
    return (
        f"the chain has {counted(place, noun)}, and board.json describes {length}; "
        "is this the folder of that board?"
    )


def _diagnosis(echo: bytes, chips: int) -> str:
    if wrong := other_length(echo, chips, "chip"):
        return wrong
    if len(set(echo[1:])) == 1:
        return (
            f"nothing comes back from the chain (every byte reads {echo[-1]:02x}); check the "
            "board's power, the five SPI wires, and that this is the folder of that board. "
            "`lpu-eda selftest` looks for a dead chip"
        )
    return "the bytes that come back from the chain are garbled; check the cable and its grounds"
