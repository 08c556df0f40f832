from dataclasses import replace

import numpy as np
import pytest

from lpu_eda import InputError, Options, design_solver
from lpu_eda.kicad.board import board_size, estimated_size, lay_out, sizes
from lpu_eda.system.samples import dense, sparse
from tests.designs import named
from tests.kicad.board.patterns import mesh
from tests.kicad.judging import board_findings

GIVEN_SCALE = Options(max_conductance=1e-3)
with_converters = pytest.mark.parametrize("converters", [{"driven": True}, {"adcs": 2}], ids=str)


@pytest.fixture
def largest_board(monkeypatch):
    """Makers of small boards, so that a small design can be near their limit."""
    return lambda *size: monkeypatch.setattr(sizes, "_limits", lambda: [sorted(size)])


def test_auto_keeps_the_grid_for_a_dense_matrix_alone():
    netlist = design_solver(mesh(20), GIVEN_SCALE).netlist
    assert lay_out(named("dense8").netlist).placement == "grid"
    assert lay_out(netlist).placement == "packed"
    assert lay_out(netlist, "grid").placement == "grid"
    with pytest.raises(InputError, match="--placement must be one of auto, grid, packed"):
        lay_out(netlist, "tight")


@with_converters
def test_auto_packs_a_dense_matrix_with_converters(converters):
    netlist = design_solver(dense(6), replace(GIVEN_SCALE, **converters)).netlist
    area = np.prod(board_size(netlist))
    assert area < 0.7 * np.prod(board_size(netlist, "grid"))
    assert np.prod(estimated_size(netlist)) == pytest.approx(area, rel=0.3)


@pytest.mark.kicad
@with_converters
def test_the_grid_can_still_be_had_with_converters(kicad, tmp_path, converters):
    design = design_solver(dense(3), replace(GIVEN_SCALE, placement="grid", **converters))
    assert board_findings(kicad, design, tmp_path) == []


def test_auto_leaves_a_grid_that_no_maker_takes(largest_board):
    netlist = design_solver(sparse(16, 0.7, 1), GIVEN_SCALE).netlist
    grid = lay_out(netlist)
    assert grid.placement == "grid"
    largest_board(min(grid.width, grid.height) - 10, 500)
    other = lay_out(replace(netlist))
    assert other.placement == "packed"
    assert sizes.excess((other.width, other.height)) <= 1


def test_a_size_near_the_limit_is_not_left_to_an_estimate(largest_board):
    netlist = design_solver(mesh(20), GIVEN_SCALE).netlist
    guess = estimated_size(netlist)
    assert guess != board_size(netlist)
    largest_board(*guess)
    assert estimated_size(netlist) == board_size(netlist)
