"""The host on a simulated driven board, which it reaches only through bytes."""

from dataclasses import replace

import numpy as np
import pytest

from lpu_eda import Board, load_system
from lpu_eda.host.driven.inverse import DrivenInverse
from lpu_eda.host.driven.selftest import driven_checks
from lpu_eda.host.driven.simulated import SimulatedDrivenBoard
from lpu_eda.host.simulated.faults import with_faults
from lpu_eda.host.solving.iteration import refine
from lpu_eda.host.transport import BoardError
from lpu_eda.netlist import Wiring
from lpu_eda.sim.spice import SpiceModel
from lpu_eda.system.system import relative_error
from tests.driven_boards import design_of, driven, instrument_of, part_at, with_pins_swapped

# Passes in a model with 12-bit converters and no rounding, for resistors of 0.1% and of 1%.
MODEL_PASSES = {
    "Trefethen_20.mtx": (4, 5),
    "mesh1e1.mat.txt": (4, 5),
    "LFAT5.mtx": (5, 6),
    "LF10.mat.txt": (6, 9),
    "bcsstk01.rsa": (5, 8),
    "nos4.mtx": (5, 7),
    "bcsstk03.mtx": (18, 33),
    "pts5ldd03.mtx": (6, 7),
    "494_bus.mtx": (11, 23),
}


def solved(design, netlist=None, seed=0, wiring=None):
    inverse = instrument_of(design, netlist, seed, wiring).inverse()
    return refine(design.system.matrix, design.system.rhs, inverse)


@pytest.mark.parametrize(("name", "most"), [("one", 1), ("truss", 7), ("grid", 7), ("beam", 9)])
def test_ten_digits_in_a_few_passes(name, most):
    design = driven(name)
    found = solved(design, seed=1)
    assert found.converged and found.passes <= most
    assert relative_error(found.x, design.system.solution) < 1e-10
    assert 1e-5 < relative_error(found.first_pass, design.system.solution) < 0.9


def test_the_host_factors_nothing(monkeypatch):
    design = driven("grid")
    instrument = instrument_of(design)
    for name in ("solve", "inv", "cholesky", "lstsq", "eigh", "eigvalsh"):
        monkeypatch.delattr(np.linalg, name)
    assert refine(instrument.system.matrix, np.ones(design.n), instrument.inverse()).converged


def test_the_converters_are_off_until_they_are_loaded():
    board = SimulatedDrivenBoard(driven("truss").netlist, seed=3)
    registers = [chip for chip in board.logic.chips.values() if chip.component.path[0] == "drive"]
    registers = [chip for chip in registers if chip.component.role == "register"]
    assert {chip.level("QH") for chip in registers} == {None}
    board.transfer("drive", b"\xff" * 8)
    assert {chip.level("QH") for chip in registers} == {True}


def test_a_reading_needs_its_settling_time():
    design = driven("beam")
    hasty = replace(design.description, settle_s=1e-7)
    instrument = instrument_of(design)
    instrument.board = hasty
    found = refine(design.system.matrix, design.system.rhs, instrument.inverse())
    assert "do not satisfy equation" in found.reason


def test_tracks_reach_the_readings():
    design = driven("grid")
    taps = {pin: "far" for pin in design.netlist.nets["x7"] if pin[0].startswith("R")}
    cell = next(pin for pin in taps if design.netlist.by_ref[pin[0]].path == ("array",))
    wiring = Wiring({cell: "far"}, (("x7", "far", 100.0),))
    bare, wired = (solved(design, seed=None, wiring=w).first_pass for w in (None, wiring))
    assert 1e-4 < relative_error(wired, bare) < 0.02


@pytest.mark.parametrize(
    ("path", "role", "fault"),
    [
        ("power", "vdd", "dead:{}"),
        ("scanner/adc", "adc", "dead:{}"),
        ("scanner/adc", "adc", "open:{}"),
        ("scanner/adc", "plus_series", "missing:{}"),
        ("scanner/select1_1", "mirrors", "open:{}"),
        ("scanner/address", "register1", "dead:{}"),
        ("host", "enable_series", "missing:{}"),
        ("drive/bank1/feed", "latch_damping", "missing:{}"),
        ("drive/bank1/channel4", "register", "dead:{}"),
        ("drive/bank1/channel4", "node_drive", "missing:{}"),
        ("drive/bank1/channel4", "weight7", "missing:{}"),
        ("element3", "amp1", "dead:{}"),
        ("array", "cell_1_3", "missing:{}"),
    ],
)
def test_a_faulty_board_never_converges(path, role, fault):
    design = driven("truss")
    broken = with_faults(design.netlist, [fault.format(part_at(design.netlist, path, role).ref)])
    try:
        assert not solved(design, broken).converged
    except BoardError as error:
        assert "chain" in str(error) or "ADC" in str(error)


@pytest.mark.parametrize(
    ("path", "role", "pins"),
    [
        ("scanner/select1_1", "nodes", ("S1", "S2")),
        ("scanner/select1_1", "mirrors", ("A0", "A1")),
        ("scanner/adc", "adc", ("AIN0", "AIN1")),
        ("drive/bank1/channel2", "register", ("QA", "QH")),
        ("element2", "amp1", ("+", "-")),
    ],
)
def test_a_miswired_board_never_converges(path, role, pins):
    design = driven("truss")
    broken = with_pins_swapped(design.netlist, part_at(design.netlist, path, role), *pins)
    assert not solved(design, broken).converged


def test_another_boards_folder_is_noticed():
    with pytest.raises(
        BoardError, match=r"the chain has 8 registers, and board\.json describes 26"
    ):
        instrument_of(driven("grid"), driven("truss").netlist)


@pytest.mark.ngspice
def test_a_saturated_board_stays_safe_and_recovers():
    """The host finds its range by trying, so the op-amps may meet their rails."""
    design = driven("beam")
    board = SimulatedDrivenBoard(design.netlist, seed=None)
    board.transfer("drive", b"\xff" * (design.n + 1))
    overdriven = board.levels
    assert board.network.solve(overdriven) is None
    board.transfer("drive", bytes([design.description.zero_code]) * (design.n + 1))
    nets = design.netlist.blocks_of("node_drive")[0].params["nodes"]
    circuit = board.network.stepped(overdriven, board.levels, "VDD")
    step = SpiceModel(circuit).step_response(nets, design.description.settle_s)
    assert step.volts.min() > 0 and step.volts.max() < 3.6
    rest = board.network.solve(board.levels)[circuit.indices(nets)]
    assert step.volts[-1] == pytest.approx(rest, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("grade", [0.001, 0.01])
@pytest.mark.parametrize("file", MODEL_PASSES)
def test_real_matrices(matrices, file, grade):
    system = load_system(matrices / file)
    design = design_of(system, tolerance=grade)
    for seed in range(3):
        loads = np.column_stack(
            [system.rhs, np.random.default_rng(seed).normal(size=(system.n, 2))]
        )
        with Board.simulate(design, seed) as board:
            found = board.solve(rhs=loads)
        for load, each in zip(loads.T, found, strict=True):
            assert each.converged, each.reason
            assert each.passes <= 1.5 * MODEL_PASSES[file][grade == 0.01] + 1
            assert relative_error(each.x, replace(system, rhs=load).solution) < 1e-10


def checks(design, netlist):
    return list(driven_checks(design.description, SimulatedDrivenBoard(netlist, 2), design.netlist))


@pytest.mark.parametrize("name", ["one", "truss", "beam"])
def test_selftest_passes_a_sound_board(name):
    assert [each.status for each in checks(driven(name), driven(name).netlist)] == ["pass"] * 5


@pytest.mark.parametrize(
    ("path", "role", "fault", "check"),
    [
        ("array", "cell_1_3", "missing:{}", "matrix"),
        ("drive/bank1/channel4", "node_drive", "wrong:{}=1M", "matrix"),
        ("drive/bank1/channel5", "weight1", "missing:{}", "bits"),
        ("element3", "amp1", "dead:{}", "matrix"),
    ],
)
def test_selftest_names_the_part(path, role, fault, check):
    design = driven("truss")
    ref = part_at(design.netlist, path, role).ref
    *_, last = checks(design, with_faults(design.netlist, [fault.format(ref)]))
    assert (last.check, last.status) == (check, "fail")
    assert ref in last.references, last


def test_a_board_with_a_planted_fault_keeps_its_tracks():
    design = driven("truss")
    harmless = f"missing:{design.netlist.components_of('test_point')[0].ref}"
    with Board.simulate(design) as sound, Board.simulate(design, faults=harmless) as faulty:
        assert faulty.solve().first_pass == pytest.approx(sound.solve().first_pass, rel=1e-9)


def test_selftest_stops_at_a_broken_chain():
    design = driven("truss")
    ref = part_at(design.netlist, "drive/bank1/channel4", "register").ref
    (finding,) = checks(design, with_faults(design.netlist, [f"dead:{ref}"]))
    assert finding.status == "fail" and "from the chain" in finding.detail


class Silent:
    """Every node reads the ADC's noise alone."""

    rng = np.random.default_rng(0)

    def drive(self, codes):
        pass

    def read(self, unknown, gain):
        return self.rng.normal(0, 1e-6)


def test_a_dead_board_is_noticed_however_noisy_a_sound_one_would_be():
    board = driven("beam").description
    noisy = replace(board, rows=tuple(replace(row, noise_volts=0.1) for row in board.rows))
    found = refine(board.system.matrix, board.system.rhs, DrivenInverse(noisy, Silent()))
    assert "do not follow the drive" in found.reason


def test_one_spoilt_reading_is_taken_again(monkeypatch):
    design = driven("truss")
    instrument, spikes = instrument_of(design), iter([0.0] * 17 + [0.01])
    read = instrument.read
    monkeypatch.setattr(instrument, "read", lambda *how: read(*how) + next(spikes, 0.0))
    assert refine(design.system.matrix, design.system.rhs, instrument.inverse()).converged
