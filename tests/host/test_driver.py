"""What one pass gives. Refinement would hide most mistakes here, since it converges anyway."""

import numpy as np
import pytest

from lpu_eda import Machine, program_system
from lpu_eda.host import driver
from lpu_eda.host.driver import Driver
from lpu_eda.host.mapping import Mapping, map_system
from lpu_eda.host.multiply import plan_product
from lpu_eda.host.power import board_watts
from lpu_eda.host.setting import Setting, choose
from lpu_eda.host.simulated.board import SimulatedBoard
from lpu_eda.host.solving.traffic import Metered
from tests.designs import named
from tests.host.benches import predicted_product, random_system


def loaded(machine, setting, seed=None):
    host = Driver(machine.description, SimulatedBoard(machine.netlist, seed))
    host.start()
    host.load(setting.frame)
    return host


@pytest.mark.parametrize(
    "machine",
    [Machine(5), Machine(3, adcs=2), Machine(3, design="preliminary", adcs=3)],
    ids=["tree", "two", "three"],
)
def test_every_node_reads_as_predicted(machine):
    setting = program_system(machine, random_system(machine.n, seed=0, condition=10)).setting
    nodes, volts = machine.description.nodes, setting.volts()
    found = loaded(machine, setting).read([[net] for net in nodes])
    assert found == pytest.approx([volts[net] for net in nodes], abs=2e-5)


def test_two_converters_read_in_the_time_of_one():
    machine = Machine(2, adcs=2)
    host = Driver(machine.description, link := Metered(SimulatedBoard(machine.netlist)))
    host.start()
    host.load(program_system(machine, random_system(2, seed=0)).frame)
    before = link.traffic
    host.read([["x1", "xn1"], ["x2", "xn2"]])
    assert (link.traffic - before).waited_s == pytest.approx(0.075)


def test_reading_from_node_to_mirror_leaves_out_what_they_share():
    machine = named("programmable1")
    board, siemens = machine.description, {"rhs1": 3e-6, "rhs2": 1e-6, "ground1": 1, "ground2": 1}
    cells = (cell for cell in board.cells if cell.name in siemens)
    setting = Setting(board, tuple(choose(board, cell, siemens[cell.name]) for cell in cells))
    host = loaded(machine, setting)
    node, mirror = host.read([["x1"], ["xn1"]])
    assert mirror > 0.1
    assert host.read([["x1", "xn1"]]) == pytest.approx([(node - mirror) / 2], abs=1e-6)


def test_the_host_waits_until_the_filter_has_settled_behind_the_weakest_node():
    machine = named("programmable1")
    parts = machine.netlist.members(machine.netlist.blocks_of("converter")[0])
    ohms = parts["plus_series"].part.facts["ohms"] + 1 / (256e-6 / 2**8)
    assert 15 * ohms * parts["plus_filter"].part.facts["farads"] < driver.SETTLE_S


def test_each_diagonal_is_rounded_to_half_a_step_and_keeps_its_tie():
    board = named("programmable4").description
    for seed in range(5):
        system = random_system(4, seed)
        mapping = map_system(board, system)
        setting = mapping.setting(mapping.weights * system.rhs, 0.1)
        nodes = setting.node_matrix()
        held = np.diag(nodes[:4, :4] - nodes[:4, 4:])
        assert held == pytest.approx(mapping.siemens * np.diag(mapping.matrix), abs=0.6e-6)
        assert all(c.achieved > 15e-6 for c in setting.choices if c.cell.a == "GND")


def test_the_scale_is_one_that_rounds_well():
    board, gains = named("programmable4").description, []
    for seed in range(5):
        best = map_system(board, random_system(4, seed))
        other = Mapping(board, best.matrix, best.weights, 0.995 * best.siemens)
        gains.append(other.rounding / best.rounding)
    assert np.median(gains) > 1.1


def test_a_seeded_board_has_its_op_amps_offsets():
    machine = named("programmable1")
    board, siemens = machine.description, {"element1": -6e-6, "ground1": 1, "ground2": 1}
    cells = (cell for cell in board.cells if cell.name in siemens)
    simulated = SimulatedBoard(machine.netlist, seed=0)
    host = Driver(board, simulated)
    host.load(Setting(board, tuple(choose(board, c, siemens[c.name]) for c in cells)).frame)
    # Nothing drives the nodes, and the difference of two readings has no converter offset.
    node, mirror = host.read([["x1"], ["xn1"]])
    assert 20e-6 < abs(node - mirror) < 1e-3


def test_the_power_by_hand():
    amplifiers, converter = (2 * 4 + 2) * 1e-3, 0.35e-3 + 2.5 / 4700
    from_one_rail = 1.2e-3 + 12 * 3.3 / 22e3 / 2
    wanted = 10 * (amplifiers + converter) + 5 * from_one_rail
    assert board_watts(named("programmable2").description) == pytest.approx(wanted)


def test_a_product_allows_for_the_switch_on_each_bit_line():
    plan = plan_product(named("mvm3").description, np.ones((3, 3)), np.ones(3))
    assert predicted_product(plan) == pytest.approx([3, 3, 3], rel=0.0015)
