"""KiCad's four checks of a project that a test has written."""

from lpu_eda.kicad.checks import board_checks, drc_findings, erc_findings, schematic_checks
from lpu_eda.kicad.exported import export_parts
from tests.designs import write_project


def check_schematic(kicad, project, netlist):
    sheet = project.with_suffix(".kicad_sch")
    return schematic_checks(erc_findings(kicad, sheet), export_parts(kicad, sheet), netlist)


def check_board(kicad, project):
    return board_checks(drc_findings(kicad, project.with_suffix(".kicad_pcb")))


def board_findings(kicad, subject, folder, maker="jlcpcb"):
    """Violations, unconnected items and differences from the schematic."""
    checks = check_board(kicad, write_project(subject, folder, maker=maker))
    return [finding for check in checks for finding in check.findings]
