import json
from dataclasses import replace

import numpy as np
import pytest

from lpu_eda import Options, design_solver, load_system
from lpu_eda.kicad.board import board_size, estimated_size, lay_out
from lpu_eda.kicad.board.rules import rail_width, width_for_heat
from lpu_eda.kicad.profiles import fabricator
from lpu_eda.system.samples import sparse
from tests.designs import REAL_MATRICES, drawn, named
from tests.kicad.judging import board_findings

slow = pytest.mark.slow
QUICK = "dense1", "dense3", "dense16", "blocks", "preliminary4", "AD712", "LTC2050"
SLOW = "dense2", "dense8", "dense32", "preliminary1", "preliminary12", "ADA4522"


@pytest.mark.kicad
@pytest.mark.parametrize("name", [*QUICK, *(pytest.param(name, marks=slow) for name in SLOW)])
def test_kicad_finds_nothing(kicad, tmp_path, name):
    assert board_findings(kicad, named(name), tmp_path) == []


@pytest.mark.kicad
@pytest.mark.parametrize("seed", [0, 1, 2, *(pytest.param(s, marks=slow) for s in range(3, 30))])
def test_random_sizes_and_patterns(kicad, tmp_path, seed):
    rng = np.random.default_rng(seed)
    system = sparse(int(rng.integers(1, 12 if seed < 3 else 28)), rng.uniform(0, 1), seed)
    loaded = rng.random(system.n) < rng.choice([0.2, 1])
    options = Options(design="preliminary" if seed % 5 == 4 and system.n < 14 else "proposed")
    design = design_solver(replace(system, rhs=system.rhs * loaded), options)
    assert board_findings(kicad, design, tmp_path, ("jlcpcb", "pcbway")[seed % 2]) == []


@slow
@pytest.mark.kicad
@pytest.mark.parametrize("file", REAL_MATRICES)
def test_real_matrices(kicad, tmp_path, matrices, file):
    assert board_findings(kicad, design_solver(load_system(matrices / file)), tmp_path) == []


def test_no_rule_is_muted():
    project = json.loads(drawn(named("dense1")).files["dense1.kicad_pro"])
    settings = project["board"]["design_settings"]
    assert set(settings["rule_severities"].values()) == {"error"}
    assert "drc_exclusions" not in settings and "erc" not in project


def test_sizes():
    small, large = lay_out(named("dense8").netlist), lay_out(named("dense48").netlist)
    assert max(small.width, small.height) <= 100
    assert fabricator("jlcpcb").takes(large.width, large.height)


@pytest.mark.parametrize("name", ["dense3", "truss"])
def test_the_size_is_known_before_the_drawing(name):
    netlist = named(name).netlist
    layout = lay_out(netlist)
    assert board_size(netlist) == (layout.width, layout.height)
    assert np.prod(estimated_size(netlist)) == pytest.approx(layout.width * layout.height, rel=0.4)


def test_rails_widen_with_their_current():
    # IPC-2221 gives 0.30 mm for 1 A and 10 K in 35 um copper.
    assert width_for_heat(1.0) == pytest.approx(0.30, abs=0.01)
    assert rail_width(0.01, 100) == pytest.approx(0.6)
    # 0.5 A spread along 400 mm drops 50 mV in a track of 0.98 mm.
    assert rail_width(0.5, 400) == pytest.approx(1.0)
