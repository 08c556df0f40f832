from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from lpu_eda import Options, design_solver
from lpu_eda.design.variants.column_sums import with_measured_sums
from lpu_eda.options import CELLS, COLUMN_SUMS
from lpu_eda.sim.monte_carlo import PartLottery
from lpu_eda.sim.nodal import NodalModel
from lpu_eda.sim.spice import SpiceModel
from lpu_eda.studies.bench import Bench
from lpu_eda.studies.matrices import dominant_system, random_system
from lpu_eda.theory.counts import network_counts
from tests.systems import any_system


def exact(system, way, **options):
    return design_solver(system, Options(column_sums=way, exact=True, opamp="ideal", **options))


@pytest.mark.parametrize("cells", CELLS)
@pytest.mark.parametrize("way", COLUMN_SUMS)
def test_with_exact_parts_each_way_gives_x(way, cells):
    assert exact(random_system(6, 0), way, cells=cells).assess().error < 1e-9


@settings(max_examples=10, deadline=None, derandomize=True)
@given(any_system())
def test_parallel_resistors_solve_any_system(system):
    assert exact(system, "parallel").assess().error < 1e-9


def test_the_counts_hold_the_resistor_beside_each_element():
    network = exact(dominant_system(4, 0, 1e-4, reach=1), "parallel").network
    alone = replace(network, beside=np.zeros(4))
    more = network_counts(network).variable_resistors - network_counts(alone).variable_resistors
    assert more == network.active_elements == 4


def test_each_entry_has_its_own_resistor_and_every_coupled_row_an_element():
    system = dominant_system(4, 0, 1e-4, reach=1)
    assert not Bench(system).netlist.blocks_of("negative_resistance")
    netlist = Bench(system, column_sums="parallel").netlist
    for row, block in enumerate(netlist.blocks_of("negative_resistance")):
        parts = [c.part for role, c in netlist.members(block).items() if role.startswith("k_a")]
        entries = np.abs(np.delete(system.matrix[row], row))
        siemens = [2 / part.facts["ohms"] for part in parts]
        assert siemens[: np.count_nonzero(entries)] == pytest.approx(entries[entries > 0])
    assert row == 3


def test_a_crowded_element_keeps_references_apart():
    netlist = Bench(random_system(50, 0), column_sums="parallel").netlist
    assert len(netlist.by_ref) == len(netlist.components)


@pytest.mark.ngspice
def test_ngspice_agrees_with_the_nodal_model():
    circuit = (bench := Bench(random_system(5, 0), column_sums="parallel")).circuit
    spice, nodal = (m(circuit).operating_point(bench.nets) for m in (SpiceModel, NodalModel))
    assert spice == pytest.approx(nodal, abs=1e-6)


def test_a_measured_board_is_the_one_with_its_pairs_set_from_its_own_cells():
    design = design_solver(
        random_system(4, 0), Options(column_sums="mvm", samples=1, opamp="ideal")
    )
    plain = design.assess()
    unsensed = replace(plain, options=replace(plain.options, tolerance=0))
    measured = with_measured_sums(unsensed, design.variant.array, design.network, design.netlist)

    board, extra = PartLottery(plain.circuit, 1, 0).board(0), np.zeros(4)
    changes = 1 / board.resistors.values - 1 / plain.circuit.resistors.values
    for ref, change in zip(board.resistors.names, changes, strict=True):
        part = design.netlist.by_ref[ref]
        rows = [int(net.lstrip("xn")) - 1 for net in part.nets.values() if net in plain.nets]
        if part.path == ("array",) and len(set(rows)) == len(rows):
            extra[rows] -= change / 4
    nodal = design.network.matrix() + np.kron([[1, -1], [-1, 1]], np.diag(extra))
    moved = np.linalg.solve(nodal, design.network.currents()) - design.network.node_volts()
    assert measured.boards.shifts[0] - plain.boards.shifts[0] == pytest.approx(moved, rel=0.05)
