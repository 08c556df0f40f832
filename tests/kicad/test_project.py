import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from lpu_eda import Options, design_solver
from lpu_eda.kicad.naming import ZERO_WIDTH_SPACE, Caption
from lpu_eda.kicad.schematic import draw_schematic
from lpu_eda.netlist import Wiring
from tests.designs import TRUSS, drawn, named, write_project
from tests.kicad.judging import check_board, check_schematic

HOSTILE_NAME = '=<b>"x"& ${TITLE} ~{a} é\\\n(b)\\'


def test_same_input_gives_the_same_bytes_in_another_process(tmp_path):
    arguments = [TRUSS[0], "--rhs", TRUSS[1], "-o", tmp_path, "--only", "board", "--no-check"]
    start = [sys.executable, "-c", "from lpu_eda.cli import main; main()", "build"]
    subprocess.run([*start, *arguments], check=True, capture_output=True)
    folder = tmp_path / "kicad"
    written = {
        file.relative_to(folder).as_posix(): file.read_text(encoding="utf-8")
        for file in folder.rglob("*")
        if file.is_file()
    }
    assert written == drawn(named("truss")).files


def footprint_links(design):
    board = drawn(design).files[f"{design.name}.kicad_pcb"]
    patterns = r'reference "(\w+)"', r"\(tstamp (\S+)\)", r'\(path "(\S+)"'
    linked = (text for text in board.split("(footprint ")[1:] if "(path " in text)
    found = ([re.search(pattern, text)[1] for pattern in patterns] for text in linked)
    return {ref: identifiers for ref, *identifiers in found}


def test_changing_one_entry_keeps_the_identifiers_of_the_other_parts():
    before = named("dense8")
    matrix = before.system.matrix.copy()
    matrix[1, 4] = matrix[4, 1] = 0.0
    after = design_solver(replace(before.system, matrix=matrix))
    old, new = footprint_links(before), footprint_links(after)
    kept = old.keys() & new.keys()
    assert 0.9 * len(old) < len(kept) < len(old) == len(before.netlist.components)
    assert all(old[ref] == new[ref] for ref in kept)


@pytest.mark.kicad
@pytest.mark.parametrize("name", ["truss", "AD712", "LTC2050", "mvm2"])
def test_updating_the_board_would_relink_no_footprint(kicad, tmp_path, name):
    """Parity does not compare these links. An update takes the first that the netlist lists."""
    subject, file = named(name), tmp_path / "netlist.xml"
    sheet = write_project(subject, tmp_path, "schematic").with_suffix(".kicad_sch")
    kicad.run("sch", "export", "netlist", "--format", "kicadxml", "-o", file, sheet)
    wanted = {
        part.get("ref"): part.find("sheetpath").get("tstamps") + part.findtext("tstamps").split()[0]
        for part in ElementTree.parse(file).iterfind("components/comp")
    }
    links = draw_schematic(subject.netlist, Caption(subject.name)).links
    assert {ref: link.path for ref, link in links.items()} == wanted


@pytest.mark.kicad
@pytest.mark.ngspice
@pytest.mark.parametrize("name", ["truss", "readout3", "AD712"])
def test_kicads_own_spice_export_gives_the_verified_answer(kicad, tmp_path, name):
    design, deck = named(name), tmp_path / "exported.cir"
    sheet = write_project(design, tmp_path, "schematic").with_suffix(".kicad_sch")
    kicad.run("sch", "export", "netlist", "--format", "spice", "-o", deck, sheet)
    log = subprocess.run(["ngspice", "-b", deck], capture_output=True, text=True, check=True).stdout
    volts = [float(re.search(rf"/x{i + 1}\)?\s+(\S+)", log)[1]) for i in range(design.system.n)]
    without_tracks = design.verify(wiring=Wiring({}, ())).node_volts
    wanted = [without_tracks[f"x{i + 1}"] for i in range(design.system.n)]
    assert volts == pytest.approx(wanted, abs=5e-6)


def test_the_board_is_drawn_in_the_placement_that_was_asked_for():
    for placement in ("grid", "packed"):
        design = design_solver(named("dense2").system, Options(placement=placement))
        assert drawn(design).layout.placement == placement


@pytest.mark.kicad
def test_a_hostile_name_stays_text(kicad, tmp_path):
    design = design_solver(replace(named("dense2").system, name=HOSTILE_NAME))
    project = write_project(design, tmp_path)
    checks = check_schematic(kicad, project, design.netlist)
    checks += check_board(kicad, project)
    assert [check.findings for check in checks] == [()] * 4
    kicad.run("sch", "export", "svg", "-o", tmp_path, project.with_suffix(".kicad_sch"))
    shown = project.with_suffix(".svg").read_text(encoding="utf-8")
    assert "${TITLE} ~{a} é" in shown.replace(ZERO_WIDTH_SPACE, "")
