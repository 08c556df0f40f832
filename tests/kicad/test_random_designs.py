"""Seeded designs of every kind, option and placement, held to KiCad's four checks."""

import numpy as np
import pytest

from lpu_eda import Machine, Options, System, design_solver
from lpu_eda.build.request import why_never_a_board
from lpu_eda.system.samples import dense, sparse
from tests.designs import write_project
from tests.kicad.judging import check_board, check_schematic
from tests.stocks import write_list

pytestmark = pytest.mark.kicad
DESIGNS, IN_EVERY_RUN = 300, 3
NAMES = "solver", "K (N/m) ${x}", "µ-model", "a b"


def pick(rng, *values):
    return values[rng.integers(len(values))]


def random_system(rng, largest):
    n, seed = int(rng.integers(1, largest + 1)), int(rng.integers(2**16))
    chain = 2.1 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)
    matrix = pick(rng, dense(min(n, 5), seed).matrix, sparse(n, 0.3, seed).matrix, chain)
    units = 10.0 ** rng.integers(-1, 2, len(matrix)) if rng.random() < 0.2 else np.ones(len(matrix))
    rhs = rng.normal(size=len(matrix)) * (rng.random(len(matrix)) < pick(rng, 0.4, 1))
    return System(matrix * units * units[:, None], rhs, pick(rng, *NAMES))


def random_design(rng, stock):
    shared = {"placement": pick(rng, "auto", "grid", "packed")}
    kind = rng.choice(
        ["fixed", "readout", "variant", "driven", "programmable"], p=[0.4, 0.12, 0.13, 0.25, 0.1]
    )
    if kind == "programmable":
        design = pick(rng, "proposed", "proposed", "preliminary")
        n, mvm = pick(rng, 1, 1, 2, 2, 3), design == "proposed" and rng.random() < 0.4
        bits, opamp = pick(rng, 4, 6, 8, 8, 11), pick(rng, "OPA4197", "ADA4522")
        return Machine(n, design, mvm, int(rng.integers(1, n + 1)), bits, opamp, **shared)
    system = random_system(rng, 8)
    shared |= {"tolerance": pick(rng, 0.001, 0.001, 0.01)}
    if kind == "driven":
        return design_solver(system, Options(driven=True, **shared))
    if kind == "variant":
        memristors = {"cells": "memristor", "arrays": int(rng.integers(1, 4))}
        chosen = pick(rng, memristors, {"column_sums": "parallel"}, {"column_sums": "mvm"})
        return design_solver(system, Options(**chosen, placement=shared["placement"]))
    design = pick(rng, "proposed", "proposed", "preliminary")
    shared |= {"design": design, "scaling": pick(rng, "auto", "auto", "diagonal")}
    if kind == "readout":
        return design_solver(system, Options(adcs=min(system.n, pick(rng, 1, 2)), **shared))
    more = pick(
        rng,
        {},
        {"opamp": pick(rng, "ADA4522", "AD712", "LTC2050")},
        {"beta": 0.8} if design == "proposed" else {},
        {"max_conductance": pick(rng, 2e-4, 4e-3)},
        {"stock": stock, "tolerance": 0.001},
        {"optimize": True, "max_error": pick(rng, 0.001, 0.01), "samples": 30},
    )
    return design_solver(system, Options(**shared | more))


def test_a_driven_board_with_two_levels_of_multiplexers(tmp_path, kicad):
    """Its tiles have ports that lie between the router's grid lines."""
    design = design_solver(sparse(14, 0.1), Options(driven=True, placement="packed"))
    checks = check_board(kicad, write_project(design, tmp_path))
    assert [check.findings for check in checks] == [(), ()]


@pytest.mark.parametrize(
    "seed",
    [pytest.param(s, marks=[pytest.mark.slow] * (s >= IN_EVERY_RUN)) for s in range(DESIGNS)],
)
def test_kicad_finds_nothing(seed, tmp_path, kicad):
    rng = np.random.default_rng(seed)
    design = random_design(rng, write_list(tmp_path / "stock.csv"))
    has_board = not why_never_a_board(design)
    only, maker = "board" if has_board else "schematic", pick(rng, "jlcpcb", "jlcpcb", "pcbway")
    project = write_project(design, tmp_path, only, maker)
    checks = check_schematic(kicad, project, design.netlist)
    checks += check_board(kicad, project) if has_board else []
    assert [(check.status, check.findings) for check in checks] == [("passed", ())] * (
        2 + 2 * has_board
    )
