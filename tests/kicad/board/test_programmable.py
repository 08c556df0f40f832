"""In one file, so that one process routes the tiles and keeps them."""

import pytest

from lpu_eda import Machine
from tests.designs import named
from tests.kicad.judging import board_findings

pytestmark = pytest.mark.kicad
SLOW = (
    "programmable1 programmable2 programmable4 programmable8 mvm3 programmable-preliminary4 "
    "readout12 bits4 bits11"
)


@pytest.mark.parametrize(
    "name", ["mvm2", "readout3", *(pytest.param(n, marks=pytest.mark.slow) for n in SLOW.split())]
)
def test_kicad_finds_nothing(kicad, tmp_path, name):
    assert board_findings(kicad, named(name), tmp_path) == []


@pytest.mark.slow
@pytest.mark.parametrize("choice", [{"opamp": "ADA4522"}, {"adcs": 3}])
def test_other_parts(kicad, tmp_path, choice):
    assert board_findings(kicad, Machine(3, **choice), tmp_path) == []
