"""ngspice judges what the host's bytes do to the netlist."""

from dataclasses import replace

import numpy as np
import pytest

from lpu_eda import Board, program_system
from lpu_eda._support.progress import silent
from lpu_eda.host.multiply import plan_product
from lpu_eda.host.setting import Setting, choose
from lpu_eda.host.simulated.board import SimulatedBoard
from lpu_eda.host.simulated.faults import with_faults
from lpu_eda.host.verification import verify_board
from lpu_eda.kicad.exported import export_parts
from lpu_eda.netlist import Component, unknown_nets
from lpu_eda.options import Options
from lpu_eda.parts.resistors import exact_resistor
from lpu_eda.sim.flatten import flatten
from lpu_eda.sim.spice import SpiceModel
from lpu_eda.system.system import relative_error
from tests.designs import named, write_project
from tests.host.benches import in_ngspice, predicted_product, random_system, switched

pytestmark = pytest.mark.ngspice
METER_SIEMENS = 1e-3


def metered(kind, siemens, drive):
    """One cell of a board, with x1 and xn1 each led through a known resistor to a source."""
    machine = named("programmable1")
    board = machine.description
    cell = next(cell for cell in board.cells if cell.kind == kind and cell.a == "x1")
    choice, meter = choose(board, cell, siemens), exact_resistor(1 / METER_SIEMENS, 0)
    netlist = switched(machine, Setting(board, (choice,)).frame)
    meters = (Component(f"R_{n}", (), n, meter, {"1": n, "2": f"to_{n}"}) for n in drive)
    netlist = replace(netlist, components=(*netlist.components, *meters))
    circuit = flatten(netlist, drive={f"to_{net}": volts for net, volts in drive.items()})
    volts = SpiceModel(circuit).operating_point(list(drive))
    return volts, METER_SIEMENS * (np.array(list(drive.values())) - volts)


@pytest.mark.parametrize("siemens", [0, 200e-6, -200e-6])
def test_each_state_of_the_element_circuit(siemens):
    (a, b), amps = metered("element", siemens, {"x1": 0.3, "xn1": -0.1})
    assert amps / (a - b) == pytest.approx([siemens, -siemens], rel=0.006, abs=1e-9)


@pytest.mark.parametrize("siemens", [0, 100e-6, -100e-6])
def test_each_state_of_the_rhs_switch_circuit(siemens):
    (volts,), (amps,) = metered("rhs", siemens, {"x1": 0.1})
    assert amps == pytest.approx(abs(siemens) * volts - siemens * 4.096, rel=0.001, abs=1e-9)


@pytest.mark.parametrize("name", ["programmable2", "mvm2", "programmable-preliminary4"])
def test_everything_is_open_at_power_up(name):
    machine = named(name)
    resistors = SimulatedBoard(machine.netlist, None).circuit().components_of("resistor")
    loaded = {net for resistor in resistors for net in resistor.nets.values()}
    assert "VSN" in loaded and loaded.isdisjoint(machine.description.nodes)


def exported(kicad, machine, folder):
    sheet = write_project(machine, folder, "schematic").with_suffix(".kicad_sch")
    nets = {part.ref: part.nets for part in export_parts(kicad, sheet)}
    components = (replace(c, nets=nets[c.ref]) for c in machine.netlist.components)
    return replace(machine.netlist, components=tuple(components))


def with_chips_swapped(netlist, first, second):
    """They change places in the chain, and keep their resistors."""
    one, other = netlist.by_ref[first], netlist.by_ref[second]
    pins = [one.part.pin(name).number for name in ("DIN", "SDO")]
    swapped = {
        chip.ref: replace(chip, nets={**chip.nets, **{pin: twin.nets[pin] for pin in pins}})
        for chip, twin in ((one, other), (other, one))
    }
    return replace(netlist, components=tuple((netlist.by_ref | swapped).values()))


def two_array_chips(machine):
    board = machine.description
    return [board.chain[cell.bits[0] // 8] for cell in board.cells if cell.kind == "bank"][:2]


@pytest.mark.kicad
@pytest.mark.parametrize("name", ["programmable2", "programmable-preliminary2"])
def test_the_bytes_solve_the_system_on_kicads_netlist(kicad, tmp_path, name):
    machine, system = named(name), random_system(2, seed=1, condition=10)
    netlist, program = exported(kicad, machine, tmp_path), program_system(machine, system)
    x = in_ngspice(machine, program.frame, unknown_nets(2), netlist) / program.volts_per_unit
    assert relative_error(x, program.predicted) < 1e-4
    assert relative_error(x, system.solution) < 0.03


@pytest.mark.kicad
def test_two_chips_swapped_in_the_chain_spoil_the_answer(kicad, tmp_path):
    machine = named("programmable2")
    program = program_system(machine, random_system(2, seed=1, condition=10))
    netlist = with_chips_swapped(exported(kicad, machine, tmp_path), *two_array_chips(machine))
    x = in_ngspice(machine, program.frame, unknown_nets(2), netlist) / program.volts_per_unit
    assert relative_error(x, program.predicted) > 0.05
    assert verify_board(machine.description, netlist, Options(), None, silent).verdict == "fail"


@pytest.mark.parametrize("name", ["programmable2", "mvm2", "programmable-preliminary2"])
def test_a_sound_board_verifies(name):
    found = named(name).verify()
    assert found.verdict == "pass" and found.engine == "ngspice"
    assert found.refinement["error"] < 1e-10 < found.error


def test_a_board_whose_refinement_does_not_converge_fails(monkeypatch):
    solve = Board.solve
    monkeypatch.setattr(Board, "solve", lambda *given: replace(solve(*given), reason="It stalls."))
    found = named("programmable1").verify(Options(engine="nodal"))
    assert found.verdict == "fail" and "does not converge" in found.reasons[0]


@pytest.mark.parametrize("place", [("cell3_1", "bit0"), ("ground2", "bit0"), ("rhs1", "bit1")])
def test_a_board_without_its_least_resistor_fails(place):
    machine = named("programmable2")
    (ref,) = (c.ref for c in machine.netlist.components if (c.path[-1], c.role) == place)
    netlist = with_faults(machine.netlist, [f"missing:{ref}"])
    found = verify_board(machine.description, netlist, Options(engine="nodal"), None, silent)
    assert found.verdict == "fail" and "test pattern" in " ".join(found.reasons)


@pytest.mark.parametrize("seed", range(3))
def test_the_product_is_as_predicted(seed):
    machine, rng = named("mvm3"), np.random.default_rng(seed)
    matrix, vector = rng.uniform(-1, 1, (3, 3)), rng.uniform(-1, 1, 3)
    plan = plan_product(machine.description, matrix, vector)
    volts = in_ngspice(machine, plan.setting.frame, [net for two in plan.outputs for net in two])
    product = plan.units_per_volt * (volts[::2] - volts[1::2]) / 2
    assert relative_error(product, predicted_product(plan)) < 1e-4
    assert product == pytest.approx(matrix @ vector, abs=np.abs(vector).sum() / 2**8)
