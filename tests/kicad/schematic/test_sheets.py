"""KiCad judges every kind of sheet: its rules, its netlist, and its own plot."""

import re

import pytest

from lpu_eda import design_solver, load_system
from tests.designs import REAL_MATRICES, named, replace_in, write_project
from tests.kicad.judging import check_schematic
from tests.kicad.schematic.overlaps import collisions, read_plot

pytestmark = pytest.mark.kicad

QUICK = "dense1 dense3 dense16 truss blocks preliminary4 readout3 mvm2 AD712 LTC2050"
SLOW = (
    "dense2 dense8 dense32 preliminary8 readout12 programmable1 programmable2 programmable4 "
    "programmable8 mvm3 programmable-preliminary4 bits4 bits11 ADA4522"
)


def findings(kicad, project, subject):
    checks = check_schematic(kicad, project, subject.netlist)
    return {check.name: check.findings for check in checks if check.status != "passed"}


def overlaps(kicad, project):
    """Of the numbered copies of a sheet, the first and the last."""
    plots = project.parent / "plots"
    sheet = project.with_suffix(".kicad_sch")
    kicad.run("sch", "export", "svg", "--exclude-drawing-sheet", "-o", plots, sheet)
    files = sorted(plots.glob("*.svg"))
    assert len(files) >= 5
    ends = [{re.sub(r"[\d_]", "", f.name): f for f in order} for order in (files, files[::-1])]
    chosen = sorted({file for end in ends for file in end.values()})
    return {file.name: found for file in chosen if (found := collisions(read_plot(file)))}


@pytest.mark.parametrize(
    "name", [*QUICK.split(), *(pytest.param(name, marks=pytest.mark.slow) for name in SLOW.split())]
)
def test_sheets_pass_kicads_checks_and_nothing_overlaps(kicad, tmp_path, name):
    project = write_project(named(name), tmp_path, "schematic")
    assert findings(kicad, project, named(name)) == {}
    assert overlaps(kicad, project) == {}


@pytest.mark.slow
@pytest.mark.parametrize("file", REAL_MATRICES)
def test_real_matrices(kicad, tmp_path, matrices, file):
    design = design_solver(load_system(matrices / file))
    project = write_project(design, tmp_path, "schematic")
    assert findings(kicad, project, design) == {}
    assert overlaps(kicad, project) == {}


@pytest.fixture
def project(tmp_path):
    return write_project(named("dense3"), tmp_path, "schematic")


def test_a_misspelt_label_fails_both_checks(kicad, project):
    replace_in(project.with_name("dense3-header.kicad_sch"), '(label "x2"', '(label "x22"')
    found = findings(kicad, project, named("dense3"))
    assert found["KiCad ERC"]
    assert re.fullmatch(r"R\d+ pin 1 is on \S+, not x2", found["Netlist match"][0])


def test_a_wrong_value_fails_the_netlist_match_alone(kicad, project):
    replace_in(project.with_name("dense3-element1.kicad_sch"), '"Value" "2k"', '"Value" "3k"')
    (finding,) = findings(kicad, project, named("dense3")).pop("Netlist match")
    assert finding.endswith("is 3k, not 2k")


def test_overlapping_text_is_found(kicad, project):
    long = "2k " + "and on " * 8
    replace_in(project.with_name("dense3-element1.kicad_sch"), '"Value" "2k"', f'"Value" "{long}"')
    assert list(overlaps(kicad, project)) == ["dense3-element1.svg"]
