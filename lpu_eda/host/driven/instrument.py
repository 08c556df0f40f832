"""The bytes that set a driven board's converters and read its nodes, over any transport."""

import numpy as np

from lpu_eda.circuits.driven.values import LOGIC_VOLTS
from lpu_eda.host.ads1220 import Converter
from lpu_eda.host.driven.inverse import RATE, Codes, DrivenInverse
from lpu_eda.host.driver import MARKER, other_length
from lpu_eda.host.solving.traffic import Metered
from lpu_eda.host.transport import BoardError
from lpu_eda.storage.driven import DrivenDescription


class Instrument:
    def __init__(self, board: DrivenDescription, transport: Metered) -> None:
        self.board, self.transport = board, transport
        self.system = board.system
        self._adc = Converter(transport, "the ADC", LOGIC_VOLTS)
        self._channels = [row.channel for row in board.rows]
        self._farthest_first = np.argsort(self._channels)[::-1]

    def start(self) -> None:
        """Checks the chain and the ADC, and leaves the board at zero drive."""
        self.rest()
        self.start_adc()

    def rest(self) -> None:
        self.drive(np.full(self.board.n, self.board.zero_code))

    def start_adc(self) -> float:
        """Returns the volts of its supply."""
        return self._adc.reset()

    def inverse(self) -> DrivenInverse:
        return DrivenInverse(self.board, self)

    def drive(self, codes: Codes) -> None:
        """The frame goes out twice, so that the first copy comes back through every register."""
        frame = codes[self._farthest_first].astype(np.uint8).tobytes()
        frame += bytes(self.board.address_bytes)
        echo = self.transport.transfer("drive", MARKER + frame + frame)
        if echo[len(frame) :] != MARKER + frame:
            raise BoardError(_diagnosis(echo, len(frame)))

    def read(self, unknown: int, gain: int) -> float:
        address = self._channels[unknown].to_bytes(self.board.address_bytes, "big")
        self.transport.transfer("address", address)
        self.transport.wait(self.board.settle_s)
        self.transport.count_readings(1)
        return self._adc.convert(("AIN0", "AIN1"), gain, RATE)


def _diagnosis(echo: bytes, registers: int) -> str:
    if wrong := other_length(echo, registers, "register"):
        return wrong
    if len(set(echo)) == 1:
        return (
            f"nothing comes back from the chain (every byte reads {echo[0]:02x}); check that the "
            "Pico sits the right way round, that VDD has 3.3 V, and the registers' joints"
        )
    return (
        "the bytes that come back from the chain are garbled; check the registers' joints, and "
        "that this is the folder of that board"
    )
