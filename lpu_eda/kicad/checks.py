"""KiCad's own rule checks at every severity, and its exports, as steps that run side by side."""

import json
import re
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from lpu_eda._support.files import Files, write_files
from lpu_eda._support.processes import Jobs
from lpu_eda.kicad.cli import KicadCli
from lpu_eda.kicad.exported import ExportedPart, differences, export_parts
from lpu_eda.kicad.fab import exports
from lpu_eda.kicad.profiles import Fabricator
from lpu_eda.netlist import Netlist
from lpu_eda.units import counted

Result = TypeVar("Result")

SCHEMATIC_CHECKS = ("KiCad ERC", "Netlist match")
BOARD_CHECKS = ("KiCad DRC", "Schematic parity")
_MOST_FINDINGS = 50
_TRACKS_AND_PLANES = re.compile(rb"\n  \((?:segment|zone) .*(?:\n   .*)*(?:\n  \))?")
# What kicad-cli needs at most: this much to start, and this much more for a megabyte of its files.
_MEGABYTES_AT_START, _MEGABYTES_EACH = 250, 60


class Finding(NamedTuple):
    rule: str
    is_error: bool
    """False for a warning."""
    text: str


@dataclass(frozen=True)
class Check:
    name: str
    status: Literal["passed", "failed", "not run"]
    detail: str = ""
    findings: tuple[str, ...] = ()


def judged(name: str, findings: Iterable[str | Finding]) -> Check:
    found = tuple(one if isinstance(one, str) else one.text for one in findings)
    if not found:
        return Check(name, "passed")
    return Check(name, "failed", counted(len(found), "finding"), found[:_MOST_FINDINGS])


def not_run(names: Iterable[str], reason: str) -> list[Check]:
    return [Check(name, "not run", reason) for name in names]


def erc_findings(kicad: KicadCli, schematic: Path) -> list[Finding]:
    report = _report(kicad, "sch", "erc", schematic)
    sheets = report["sheets"]
    return _findings(one | {"sheet": on["path"]} for on in sheets for one in on["violations"])


def drc_findings(kicad: KicadCli, board: Path) -> tuple[list[Finding], list[Finding]]:
    """Violations with unconnected items, and differences from the schematic."""
    report = _report(kicad, "pcb", "drc", "--schematic-parity", board)
    copper = [*report["violations"], *report["unconnected_items"]]
    return _findings(copper), _findings(report["schematic_parity"])


def _report(kicad: KicadCli, editor: str, check: str, *arguments: str | Path) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "report.json")
        kicad.run(editor, check, "--severity-all", "--format", "json", "-o", file, *arguments)
        return json.loads(file.read_text(encoding="utf-8"))


def _findings(reported: Iterable[dict[str, Any]]) -> list[Finding]:
    """Errors first, and in an order that does not depend on KiCad's threads."""
    found = (Finding(one["type"], one["severity"] != "warning", _describe(one)) for one in reported)
    return sorted(found, key=lambda finding: (not finding.is_error, finding.text))


def _describe(finding: dict[str, Any]) -> str:
    def place(item: dict[str, Any]) -> str:
        # KiCad 9 reports a place in a schematic a hundred times too small.
        at = f"at ({item['pos']['x']:g}, {item['pos']['y']:g})"
        return f"on the sheet {finding['sheet']}" if "sheet" in finding else at

    items = "; ".join(f"{item['description']} {place(item)}" for item in finding["items"])
    return f"{finding['type']}: {finding['description']}: {items}".removesuffix(": ")


@dataclass(frozen=True)
class KicadSteps:
    """Each method starts a step on a project in a scratch folder, and returns at once."""

    jobs: Jobs
    kicad: KicadCli
    project: Path

    def erc(self) -> Future[list[Finding]]:
        return self._start("Running KiCad's electrical rule check", erc_findings, ".kicad_sch")

    def parts(self) -> Future[list[ExportedPart]]:
        return self._start("Reading the schematic with KiCad", export_parts, ".kicad_sch")

    def drc(self) -> Future[tuple[list[Finding], list[Finding]]]:
        title = "Running KiCad's design rule check"
        return self._start(title, drc_findings, ".kicad_pcb", urgent=True)

    def schematic_pdf(self) -> Future[Files]:
        def work(kicad: KicadCli, schematic: Path) -> Files:
            return {f"{schematic.stem}-schematic.pdf": exports.schematic_pdf(kicad, schematic)}

        return self._start("Printing the schematic", work, ".kicad_sch")

    def order(
        self, netlist: Netlist, maker: Fabricator, layers: int, *, is_generated: bool = False
    ) -> list[Future[Files]]:
        whole = self.project.with_suffix(".kicad_pcb")
        quick = _without_tracks(whole) if is_generated else whole

        def gerbers(kicad: KicadCli, board: Path) -> Files:
            return {f"{board.stem}-gerbers.zip": exports.gerber_zip(kicad, board, layers, quick)}

        def drawing(kicad: KicadCli, _board: Path) -> Files:
            return exports.front_drawing(kicad, quick)

        def assembly(kicad: KicadCli, _board: Path) -> Files:
            return exports.assembly_files(kicad, quick, netlist, maker)

        # The longest comes first, so that the cores finish together.
        return [
            self._start("Exporting the Gerber files", gerbers, ".kicad_pcb"),
            self._start("Printing the assembly drawing", drawing, ".kicad_pcb"),
            self._start(f"Exporting the assembly files for {maker.name}", assembly, ".kicad_pcb"),
        ]

    def gathered(self, exported: Iterable[Future[Files]]) -> dict[str, str | bytes]:
        return {name: file for one in exported for name, file in self.jobs.result(one).items()}

    def _start(
        self,
        title: str,
        work: Callable[[KicadCli, Path], Result],
        suffix: str,
        urgent: bool = False,
    ) -> Future[Result]:
        read = self.project.parent.glob("*.kicad_*" if urgent else f"*{suffix}")
        size = sum(file.stat().st_size for file in read if file.suffix != ".lck") / 1e6
        return self.jobs.start(
            title,
            lambda: work(self.kicad, self.project.with_suffix(suffix)),
            _MEGABYTES_AT_START + _MEGABYTES_EACH * size,
            urgent=urgent,
        )


def _without_tracks(board: Path) -> Path:
    """A copy of a board that we wrote, with its parts, holes and print alone.

    KiCad spends most of a large board's loading on what its tracks and planes connect.
    """
    project = board.with_suffix(".kicad_pro")
    bare = _TRACKS_AND_PLANES.sub(b"", board.read_bytes())
    write_files(board.parent / "bare", {board.name: bare, project.name: project.read_bytes()})
    return board.parent / "bare" / board.name


def schematic_checks(
    rules: list[Finding], parts: list[ExportedPart], netlist: Netlist
) -> list[Check]:
    erc, match = SCHEMATIC_CHECKS
    return [judged(erc, rules), judged(match, differences(netlist, parts))]


def board_checks(findings: tuple[list[Finding], list[Finding]]) -> list[Check]:
    return list(map(judged, BOARD_CHECKS, findings))
