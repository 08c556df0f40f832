"""The steps of `verify DIR`, in order."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lpu_eda._support.files import Files
from lpu_eda._support.processes import Jobs
from lpu_eda._support.progress import Progress, silent
from lpu_eda.errors import InputError, OutputError, ToolError
from lpu_eda.kicad.checks import BOARD_CHECKS, Check, Finding, KicadSteps, judged, not_run
from lpu_eda.kicad.cli import require_kicad
from lpu_eda.kicad.profiles import Fabricator, fabricator, fabricator_names
from lpu_eda.kicad.reading.board import BoardFile, board_from
from lpu_eda.recheck.built import Built, read_built
from lpu_eda.recheck.judging import Findings, judge_parts
from lpu_eda.recheck.project import Project, build_folder, read_project
from lpu_eda.sim.results import Verification
from lpu_eda.storage.folder import locked, require_writable
from lpu_eda.units import counted

# The profile under which KiCad runs has none of the user's libraries.
_LOOK_UPS = ("lib_symbol_issues", "footprint_link_issues", "lib_footprint_issues")
# Warnings of DRC that say nothing about the copper.
_PRINT = ("silk_", "text_", "mirrored_text", "nonmirrored_text")
_UPDATE = "Tools > Update PCB from Schematic"


@dataclass(frozen=True)
class Recheck:
    folder: Path
    verification: Verification
    checks: list[Check]
    written: Sequence[str] = ()


def recheck_project(
    folder: Path,
    overrides: Mapping[str, Any] | None = None,
    progress: Progress = silent,
    *,
    export: bool = False,
    fab: str | None = None,
    force: bool = False,
) -> Recheck:
    """`overrides` are fields of `Options` that affect only the simulation.

    Only `export` writes anything. `force` lets it do so although an edit is not simulated.
    """
    folder = build_folder(folder)
    built, project = read_built(folder, overrides or {}), read_project(folder)
    maker = fabricator(fab) if fab else _maker(built)
    if export:
        _require_exportable(folder, built, project)
    kicad, board = require_kicad("verifying a project"), _board(project)
    with tempfile.TemporaryDirectory() as scratch, Jobs(progress) as jobs:
        steps = KicadSteps(jobs, kicad, project.copy_to(Path(scratch), maker))
        try:
            findings, checks = _examine(built, project, board, steps, progress)
        except ToolError as error:
            raise ToolError(f"verifying {project.file}: {error}") from None
        obstacles = list(_obstacles(findings, checks, force)) if export else []
        if export and board and not obstacles:
            order = steps.order(findings.fitted, maker, len(board.layers))
            files = steps.gathered([*order, steps.schematic_pdf()])
            findings.notes += _write(folder, project, files, progress)
            return Recheck(folder, findings.verdict(), checks, [f"fab/{name}" for name in files])
    if findings.simulated.changes and (folder / "fab").is_dir() and not export:
        findings.notes.append("fab/ holds the last export, which may be older; --export renews it.")
    if built.target and not findings.simulated.changes and findings.simulated.reasons:
        findings.notes.append("For advice on what would help, give lpu-eda verify the matrix.")
    found = findings.verdict()
    if obstacles:
        reasons = (*found.reasons, f"fab/ was not renewed: {obstacles[0]}.")
        found = replace(found, verdict="fail", reasons=reasons)
    return Recheck(folder, found, checks)


def _maker(built: Built) -> Fabricator:
    name = built.report and built.report.board and built.report.board.fabricator
    makers = map(fabricator, fabricator_names())
    return next((maker for maker in makers if maker.name == name), fabricator("jlcpcb"))


def _require_exportable(folder: Path, built: Built, project: Project) -> None:
    if project.board is None:
        raise InputError(f"--export needs a board, and {project.file.parent} has none")
    if built.swaps_opamps:
        raise InputError("--export verifies the project's own op-amps, so it takes no --opamp")
    require_writable(folder)


def _board(project: Project) -> BoardFile | None:
    return board_from(project.contents[project.board], project.board) if project.board else None


def _examine(
    built: Built, project: Project, board: BoardFile | None, steps: KicadSteps, progress: Progress
) -> tuple[Findings, list[Check]]:
    parts, erc, drc = steps.parts(), steps.erc(), steps.drc() if board else None
    project.require_all_read(steps.jobs.result(parts))
    findings = judge_parts(built, parts.result(), board, progress)
    progress("Waiting for KiCad")
    checks = [_weighed("KiCad ERC", steps.jobs.result(erc), findings, harmless=("",))]
    if drc is None:
        return findings, checks + not_run(BOARD_CHECKS, "the project has no board")
    copper, parity = steps.jobs.result(drc)
    checks.append(_drc_check(copper, findings))
    if findings.board_faults:
        return findings, [*checks, judged(BOARD_CHECKS[1], parity or findings.board_faults)]
    if parity:
        findings.notes.append(
            f"The board lags behind the schematic ({parity[0].text}). {_UPDATE} mends that."
        )
    return findings, [*checks, _with_warnings(BOARD_CHECKS[1], parity)]


def _drc_check(found: list[Finding], findings: Findings) -> Check:
    return _weighed(BOARD_CHECKS[0], found, findings, harmless=_PRINT)


def _weighed(
    name: str, found: list[Finding], findings: Findings, harmless: tuple[str, ...]
) -> Check:
    """An error is a fault. A warning is a doubt, or a note if its rule begins as in `harmless`."""
    found = [one for one in found if one.rule not in _LOOK_UPS]
    if errors := [one for one in found if one.is_error]:
        findings.faults.append(f"{name} has {counted(len(errors), 'error')}: {errors[0].text}")
        return judged(name, found)
    serious = [one for one in found if not one.rule.startswith(harmless)]
    for group, into in ((serious, findings.doubts), (not serious and found, findings.notes)):
        if group:
            into.append(f"{name} has {counted(len(group), 'warning')}: {group[0].text}")
    return _with_warnings(name, found)


def _with_warnings(name: str, found: list[Finding]) -> Check:
    detail = counted(len(found), "warning") if found else ""
    return replace(judged(name, found), status="passed", detail=detail)


def _obstacles(findings: Findings, checks: list[Check], force: bool) -> Iterator[str]:
    if findings.verdict().verdict == "fail":
        yield "the project fails"
    if checks[-1].findings:
        yield f"the board lags behind the schematic; use {_UPDATE}"
    if findings.simulated.engine != "ngspice":
        yield "files to order need a simulation in ngspice"
    if findings.doubts and not force:
        yield "not every edit could be verified; if you have checked those yourself, add --force"


def _write(folder: Path, project: Project, files: Files, progress: Progress) -> list[str]:
    progress("Writing the files")
    with locked(folder, progress) as output:
        if changed := project.changed_since():
            raise OutputError(f"{changed[0]} changed while it was checked; export again")
        keep = [name for name in output.generated() if not name.startswith("fab/")]
        output.replace({f"fab/{name}": files[name] for name in files}, keep=keep, force=True)
        note = "fab/ now holds this project. The reports and figures still show it as it was built."
        return [note, *output.backup_lines()]
