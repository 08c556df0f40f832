from dataclasses import replace

import numpy as np
import pytest

from lpu_eda import Machine, Options, design_solver, load_system
from lpu_eda.kicad.board import board_size, lay_out
from lpu_eda.kicad.board.packages import package
from lpu_eda.kicad.profiles import fabricator
from lpu_eda.netlist import mirror_nets, unknown_nets
from lpu_eda.system.samples import dense
from tests.designs import named, write_project
from tests.kicad.board.patterns import mesh, seeded
from tests.kicad.judging import board_findings, check_board, check_schematic
from tests.systems import system

slow = pytest.mark.slow
PACKED = Options(placement="packed", max_conductance=1e-3)
REAL = "mesh1e1.mat.txt", "nos4.mtx", "bcsstk03.mtx", "pts5ldd03.mtx", "494_bus.mtx"


def findings(kicad, design, folder):
    project = write_project(design, folder)
    checks = check_schematic(kicad, project, design.netlist)
    return [f for check in checks + check_board(kicad, project) for f in check.findings]


def is_small(design):
    width, height = board_size(design.netlist, design.options.placement)
    return width * height <= 25 * len(design.netlist.components) + 4000


@pytest.mark.kicad
@pytest.mark.parametrize("index", [0, 1, 2, *(pytest.param(i, marks=slow) for i in range(3, 30))])
def test_seeded_patterns(kicad, tmp_path, index):
    design = design_solver(seeded(index), PACKED)
    assert is_small(design) or design.name.startswith("sparse")
    assert findings(kicad, design, tmp_path) == []


@pytest.mark.parametrize("index", [0, 1, 9, 10, 15])
def test_the_area_follows_the_parts(index):
    assert is_small(design_solver(seeded(index), Options(max_conductance=1e-3)))


@slow
@pytest.mark.kicad
@pytest.mark.parametrize("file", REAL)
def test_real_matrices(kicad, tmp_path, matrices, file):
    design = design_solver(load_system(matrices / file))
    assert fabricator("jlcpcb").takes(*board_size(design.netlist)) and is_small(design)
    assert findings(kicad, design, tmp_path) == []


def test_a_large_board_takes_a_shape_that_every_maker_can_make():
    design = design_solver(mesh(163), PACKED)
    size = board_size(design.netlist, "packed")
    assert np.prod(size) > 250**2
    assert fabricator("pcbway").takes(*size) and is_small(design)


def arrow(n):
    matrix = 4.0 * np.eye(n)
    matrix[0], matrix[:, 0], matrix[0, 0] = -1, -1, 2 * n
    return system(matrix, np.ones(n))


@pytest.mark.kicad
@pytest.mark.parametrize(
    "subject",
    [dense(1), system(np.eye(3), [0, 0, 1]), arrow(30), pytest.param(dense(16), marks=slow)],
    ids=["one unknown", "uncoupled", "a hub", "dense"],
)
def test_odd_shapes(kicad, tmp_path, subject):
    assert board_findings(kicad, design_solver(subject, PACKED), tmp_path) == []


def test_it_is_the_same_every_time_and_names_every_unknown():
    netlist = design_solver(mesh(20), PACKED).netlist
    first, second = lay_out(netlist, "packed"), lay_out(replace(netlist), "packed")
    assert first.art == second.art
    on_combs = {label.text for label in first.art.labels if not label.upright}
    assert on_combs >= {*unknown_nets(20), *mirror_nets(20)}


def test_each_name_stands_beside_a_resistor_of_its_node():
    """A driven board has no headers, whose resistors would give every node one of its own."""
    art = lay_out(design_solver(dense(6), replace(PACKED, driven=True)).netlist, "packed").art
    places = {label.text: label.at for label in art.labels}
    for node in (*unknown_nets(6), *mirror_nets(6)):
        own = [(pose.x, pose.y) for part, pose, _ in art.parts if node in part.nets.values()]
        assert np.linalg.norm(np.subtract(own, places[node]), axis=1).min() < 5, node


def test_few_names_have_a_hole_in_them():
    art = lay_out(design_solver(mesh(30), PACKED).netlist, "packed").art
    holes = np.array([via.at for via in art.vias])
    names = [label for label in art.labels if not label.upright]
    spoiled = [(abs(holes - at) < (len(text) / 2, 0.6)).all(axis=1).any() for text, at, *_ in names]
    assert np.mean(spoiled) < 0.15


@pytest.mark.parametrize("placement", ["grid", "packed"])
def test_bodies_keep_clear_of_the_edge(placement):
    layout = lay_out(named("truss").netlist, placement)
    for part, pose, _ in layout.art.parts:
        left, top, right, bottom = pose.box(package(part.part.package).body)
        assert min(left, top, layout.width - right, layout.height - bottom) >= 2.5


def test_the_tracks_stay_out_of_the_answer():
    assert 0 < design_solver(mesh(30), PACKED).assess().wires.shift < 1e-3


@slow
def test_programmable_boards():
    assert np.prod(board_size(Machine(4).netlist)) <= 32_000
    assert fabricator("jlcpcb").takes(*board_size(Machine(12).netlist))
