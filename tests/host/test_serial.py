"""The host's serial link against the bridge's own code, over a pseudo-terminal."""

import contextlib
import os
import runpy
import sys
import threading
import tty
from pathlib import Path
from types import SimpleNamespace

import pytest
import serial

from lpu_eda import Board, ToolError
from lpu_eda._support.files import write_files
from lpu_eda._support.resources import TEMPLATES
from lpu_eda.host.bring_up import selftest
from lpu_eda.host.serial_link import SerialLink
from lpu_eda.host.simulated.board import SimulatedBoard
from lpu_eda.host.simulated.faults import with_faults
from tests.designs import named
from tests.host.benches import random_system

# The wires that docs/programmable.md and a driven board's socket give, by the Pico's GP number.
SELECTS = {17: "chain", 20: "adc", 21: "drive", 22: "address"}
SPI_WIRES = {"sck": 18, "mosi": 19, "miso": 16}
ENABLE = 26


class Pico:
    """MicroPython's `machine` module wired to a simulated board, and the Pico's end of the line."""

    def __init__(self):
        self.board, self.levels = SimulatedBoard(named("programmable2").netlist), {}
        self.end, self._held_open = os.openpty()
        tty.setraw(self._held_open)
        self.port, self.tamper = os.ttyname(self._held_open), lambda answer: answer
        self.sent = []

    def Pin(self, number, mode=None, value=None):
        self.levels[number] = value if mode else None
        return SimpleNamespace(number=number, value=lambda to: self.levels.update({number: to}))

    def SPI(self, bus, hertz, *, polarity, phase, **pins):
        wires = {name: pin.number for name, pin in pins.items()}
        # The pull-ups on the chain are too weak for a faster clock.
        if (bus, polarity, wires) != (0, 0, SPI_WIRES) or hertz > 250_000:
            raise ValueError("bad SPI")
        self.mode = phase
        return self

    def write_readinto(self, data, answer):
        (select,) = (name for pin, name in SELECTS.items() if self.levels[pin] == 0)
        self.sent.append((select, self.mode, self.levels[ENABLE]))
        if select in ("chain", "adc"):
            answer[:] = self.board.transfer(select, data, self.mode)

    def readline(self):
        line = b""
        while not line.endswith(b"\n"):
            line += os.read(self.end, 1)
        return line.decode()

    def write(self, answer):
        os.write(self.end, self.tamper(answer).replace("\n", "\r\n").encode())

    def serve(self, bridge):
        with contextlib.suppress(OSError):
            bridge.serve(self, self)
        os.close(self.end)

    def unplug(self, _answer):
        raise OSError


@pytest.fixture
def pico(monkeypatch):
    pico = Pico()

    def pin(*arguments, **keywords):
        return pico.Pin(*arguments, **keywords)

    pin.OUT = 1
    monkeypatch.setitem(sys.modules, "machine", SimpleNamespace(Pin=pin, SPI=pico.SPI))
    monkeypatch.setattr(SerialLink, "wait", lambda _, seconds: pico.board.wait(seconds))
    bridge = runpy.run_path(str(TEMPLATES / "bridge" / "main.py"))["Bridge"]()
    thread = threading.Thread(target=pico.serve, args=(bridge,), daemon=True)
    thread.start()
    yield pico
    os.close(pico._held_open)
    thread.join(10)


def test_a_system_is_solved_through_the_bridge(pico):
    system = random_system(2, seed=0)
    with Board.connect(named("programmable2"), pico.port) as board:
        assert board.solve(system).x == pytest.approx(system.solution, rel=1e-9)


def test_each_select_has_its_mode_and_the_drive_is_enabled_once_it_is_loaded(pico):
    with contextlib.closing(SerialLink(pico.port)) as link:
        for select in ("chain", "address", "adc", "drive", "drive"):
            link.transfer(select, b"\x00")
    modes = [("chain", 1), ("address", 0), ("adc", 1), ("drive", 0)]
    assert pico.sent == [*((*each, 1) for each in modes), ("drive", 0, 0)]


def test_the_instructions_name_the_wires_that_the_bridge_and_the_board_use():
    netlist = named("programmable2").netlist
    connector = netlist.members(netlist.blocks_of("host_interface")[0])["connector"]
    gpio = {"sclk": 18, "sync": 17, "mosi": SPI_WIRES["mosi"], "cs": 20, "miso": SPI_WIRES["miso"]}
    page = (Path(__file__).parents[2] / "docs" / "programmable.md").read_text(encoding="utf-8")
    bridge = " ".join((TEMPLATES / "bridge" / "main.py").read_text(encoding="utf-8").split())
    for pin in "13579":
        line = connector.nets[pin].removeprefix("host/").removesuffix("_pin")
        assert f"| {pin} | {line.upper()} | GP{gpio[line]} |" in page
        assert f"pin {pin} {line.upper()} GP{gpio[line]} " in bridge


def test_a_selftest_through_the_bridge_corrects_the_real_board_alone(pico, tmp_path):
    machine, system = named("programmable1"), random_system(1, seed=0)
    write_files(tmp_path, machine.files())
    pico.board = SimulatedBoard(with_faults(machine.netlist, ["reversed-bits"]))
    assert selftest(tmp_path, pico.port).corrections.reversed_bits
    live = pico.board.circuit().components_of("resistor")
    assert {"x1", "xn1"}.isdisjoint(net for part in live for net in part.nets.values())
    for opened in (lambda: Board.connect(tmp_path, pico.port), lambda: Board.simulate(tmp_path)):
        with opened() as board:
            assert board.solve(system).converged


def test_the_folder_of_another_board_is_noticed(pico):
    with pytest.raises(ToolError, match=r"the chain has \d+ chips, and board\.json describes"):
        Board.connect(named("programmable4"), pico.port)


def test_stale_answers_and_noise_are_skipped(pico):
    pico.tamper = lambda answer: f"MicroPython v1\n7 ok 00\n{answer}"
    with Board.connect(named("programmable2"), pico.port) as board:
        assert board.solve(random_system(1, seed=0)).converged


def test_another_protocol_is_refused(pico):
    pico.tamper = lambda answer: answer.replace("bridge-1", "bridge-9")
    with pytest.raises(ToolError, match="speaks 'lpu-eda-bridge-9'"):
        SerialLink(pico.port)


def test_a_port_that_stays_silent_times_out(pico):
    pico.tamper = lambda _: ""
    with pytest.raises(ToolError, match=r"did not answer within 0\.2 s; is it the right port"):
        SerialLink(pico.port, time_limit=0.2)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda answer: "", "did not answer within"),
        (lambda answer: answer[:-3] + "\n", "sent a garbled answer"),
        (lambda answer: answer.replace(" ok ", " error "), "refused a request"),
        (None, "was lost; check the cable"),
    ],
)
def test_a_fault_on_the_line_is_a_clear_error(pico, fault, message):
    with contextlib.closing(SerialLink(pico.port)) as link:
        pico.tamper, link.time_limit = fault or pico.unplug, 1.0
        with pytest.raises(ToolError, match=message):
            link.transfer("chain", b"\x01\x02")


@pytest.mark.parametrize("name", ["clock", "configured"])
def test_a_missing_port_is_called_missing_whatever_its_name(tmp_path, name):
    with pytest.raises(ToolError, match="No such file"):
        SerialLink(str(tmp_path / name))


def test_a_plain_file_is_no_port(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(ToolError, match="it is not a serial port"):
        SerialLink(str(tmp_path / "file"))


def test_a_port_that_is_taken():
    ends = os.openpty()
    name = os.ttyname(ends[1])
    with serial.Serial(name, exclusive=True), pytest.raises(ToolError, match="another program"):
        SerialLink(name)
    for end in ends:
        os.close(end)
