"""The transport to a real board: lines of text to the bridge on a Raspberry Pi Pico."""

import os
import random
import time

import serial

from lpu_eda.host.transport import BoardError, Select

PROTOCOL = "lpu-eda-bridge-1"
TIME_LIMIT_S = 3.0
# A Pico's USB port ignores it, but 1200 would restart the Pico into its boot loader.
_BAUD = 115_200
_POLL_S = 0.05
_INSTALL_HINT = "copy bridge/main.py from the board's folder to the Pico, and restart the Pico"


class SerialLink:
    """Each request has a number that its answer repeats, so a stale answer is never taken."""

    def __init__(self, port: str, time_limit: float = TIME_LIMIT_S) -> None:
        self.port, self.time_limit = port, time_limit
        self._number, self._received = random.randrange(10**6), b""
        try:
            self._line = serial.Serial(
                port, _BAUD, timeout=_POLL_S, write_timeout=time_limit, exclusive=True
            )
        except (OSError, ValueError) as error:
            raise BoardError(f"cannot open the serial port {port}: {_cause(error)}") from None
        try:
            self._greet()
        except BoardError:
            self.close()
            raise

    def transfer(self, select: Select, data: bytes) -> bytes:
        text = self._request(f"{select} {data.hex()}")
        if len(text) != 2 * len(data) or text.strip("0123456789abcdef"):
            raise BoardError(f"the bridge on {self.port} sent a garbled answer: {text[:40]!r}")
        return bytes.fromhex(text)

    def wait(self, seconds: float) -> None:
        time.sleep(seconds)

    def close(self) -> None:
        self._line.close()

    def _greet(self) -> None:
        found = self._request("hello", f"; is it the right port? If so, {_INSTALL_HINT}")
        if found != PROTOCOL:
            raise BoardError(
                f"the bridge on {self.port} speaks {found[:40]!r}, not {PROTOCOL}; {_INSTALL_HINT}"
            )

    def _request(self, text: str, hint: str = "") -> str:
        self._number += 1
        try:
            # The first line end closes whatever an interrupted host has left half sent.
            self._line.write(f"\n{self._number} {text}\n".encode())
            status, answer = self._answer()
        except (serial.SerialTimeoutException, TimeoutError):
            raise BoardError(
                f"the bridge on {self.port} did not answer within {self.time_limit:g} s{hint}"
            ) from None
        except OSError:
            raise BoardError(f"the connection to {self.port} was lost; check the cable") from None
        if status != "ok":
            raise BoardError(f"the bridge on {self.port} refused a request: {answer[:80]!r}")
        return answer

    def _answer(self) -> tuple[str, str]:
        deadline = time.monotonic() + self.time_limit
        while time.monotonic() < deadline:
            self._received += self._line.read(max(self._line.in_waiting, 1))
            *lines, self._received = self._received.split(b"\n")
            for line in lines:
                match line.decode("ascii", "replace").strip().split(" ", 2):
                    case [number, "ok" | "error" as status, text] if number == str(self._number):
                        return status, text
        raise TimeoutError


def _cause(error: Exception) -> str:
    """pyserial wraps the system's own words in a sentence that repeats them."""
    if "exclusively lock port" in str(error):
        return "another program is using it"
    if "Could not configure port" in str(error):
        return "it is not a serial port"
    return os.strerror(number) if (number := getattr(error, "errno", None)) else str(error)
