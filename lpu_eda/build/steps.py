"""The steps of a build, in order. Everything is made in memory and written at the very end."""

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lpu_eda._support.files import Files
from lpu_eda._support.progress import Progress, silent
from lpu_eda.build import rebuild
from lpu_eda.build.kicad_project import KicadProject, draw, judging
from lpu_eda.build.request import (
    Request,
    make_request,
    require_buildable,
    require_fits,
    why_never_a_board,
)
from lpu_eda.design.product import Product, require_product
from lpu_eda.kicad.checks import Check, judged, not_run
from lpu_eda.kicad.naming import Caption
from lpu_eda.kicad.profiles import fabricator
from lpu_eda.options import as_path, as_switch
from lpu_eda.report.record import Record, build_record, summarised, verification_record
from lpu_eda.sim.ngspice import find_ngspice
from lpu_eda.sim.results import Verification
from lpu_eda.storage.folder import Output, locked, require_writable
from lpu_eda.storage.report_file import REPORT_FILE, readable_report


def verify_design(design: Product, *, progress: Progress = silent) -> dict[str, Any]:
    """Simulates a design and writes nothing. Returns what `lpu-eda verify --json` prints."""
    product = require_product(design, "verify_design")
    progress("Building the netlist")
    return verification_record(product, product.verify(progress=progress))


def build_project(
    design: Product,
    folder: str | os.PathLike[str],
    *,
    only: str | Iterable[str] | None = None,
    fab: str = "jlcpcb",
    check: bool = True,
    force: bool = False,
    progress: Progress = silent,
) -> dict[str, Any]:
    """Writes the output folder and returns what `report.json` holds.

    A design that fails a check is no error: its `verdict` is `fail` and it gets no `fab/`. The
    returned `summary` also says what of an earlier build was kept, removed or backed up.
    """
    product = require_product(design, "build_project")
    target, force = as_path("the output folder", folder), as_switch("force", force)
    request = make_request(
        only, fabricator(fab), as_switch("check", check), why_never_a_board(product)
    )
    require_buildable(request, product.options)
    require_writable(target)
    progress("Building the netlist")
    require_fits(request, product.netlist, product.options.placement)
    stored = product.files()
    _require_replaceable(target, stored, request, force, progress)
    made = _make(product, request, progress)
    progress("Writing the files")
    with locked(target, progress) as output:
        return _write(output, product, stored, made, request, force)


def _require_replaceable(
    folder: Path, stored: Files, request: Request, force: bool, progress: Progress
) -> None:
    """Raises what can be known before a build, so that nobody waits for a refusal."""
    if folder.is_dir():
        with locked(folder, progress) as output:
            for line in output.backup_lines():
                progress(f"An interrupted build was finished first. {line}")
            if "schematic" in request:
                output.require_closed()
            if not force:
                keep = rebuild.other_parts(output, stored, request)
                output.require_unedited(output.generated().keys() - keep)


@dataclass(frozen=True)
class _Made:
    project: KicadProject
    verification: Verification
    checks: list[Check]
    decks: Files
    figures: dict[str, str]
    picture: bytes | None
    fab_files: Files


def _make(product: Product, request: Request, progress: Progress) -> _Made:
    """KiCad works in the background from the moment that there is a schematic."""
    caption = Caption(product.name, product.caption_lines())
    with judging(request, caption.stem, progress) as judge:
        project = draw(product, caption, request, progress, judge)
        engine = product.options.engine if "spice" in request else "nodal"
        verification = product.verify(
            replace(product.options, engine=engine), wiring=product.wiring, progress=progress
        )
        figures = _figures(product, verification, request, progress)
        picture = _picture(project, caption, request, progress)
        decks = dict(verification.files) if "spice" in request else {}
        if request.kicad:
            progress("Waiting for KiCad")
        checks = _simulation_checks(verification, _why_nodal(request, engine)) + judge.checks()
        fab_files: Files = {}
        if "fab" in request and picture and all(check.status == "passed" for check in checks):
            fab_files = {**judge.fab_files(), f"{project.stem}-board.png": picture}
    return _Made(project, verification, checks, decks, figures, picture, fab_files)


def _write(
    output: Output, product: Product, stored: Files, made: _Made, request: Request, force: bool
) -> Record:
    files = {
        **stored,
        **_under("kicad", made.project.files),
        **_under("fab", made.fab_files),
        **_under("spice", made.decks),
        **_under("figures", made.figures if "figures" in request else {}),
    }
    keep = [name for name in rebuild.other_parts(output, stored, request) if name not in files]
    failed = any(check.status == "failed" for check in made.checks)
    keep = rebuild.without_stale_order(output, keep, files, failed)
    earlier = readable_report(output.folder) if keep else None
    record = build_record(
        product,
        made.verification,
        rebuild.with_earlier_checks(made.checks, earlier, keep, files),
        made.project.layout,
        request.maker,
        request.kicad.version if request.kicad else None,
        [*files, *keep, *(["report.html"] if "report" in request else []), REPORT_FILE],
    )
    if board := rebuild.earlier_board(earlier, keep):
        record = summarised(record | board)
    files |= _reports(record, made.figures, made.picture, request)
    removed = output.replace(files, keep=keep, force=force)
    return record | {"summary": record["summary"] + rebuild.remarks(output, removed, keep, files)}


def _simulation_checks(verification: Verification, why_nodal: str) -> list[Check]:
    findings = verification.reasons if verification.verdict == "fail" else ()
    if verification.engine == "ngspice":
        return [judged("SPICE", findings)]
    return [judged("Nodal model", findings), *not_run(["SPICE"], why_nodal)]


def _why_nodal(request: Request, engine: str) -> str:
    if "spice" not in request:
        return "--only leaves out spice"
    if engine == "nodal":
        return "--engine nodal was given"
    return "the circuit is too large for it" if find_ngspice() else "ngspice was not found"


def _figures(
    product: Product, verification: Verification, request: Request, progress: Progress
) -> dict[str, str]:
    if "figures" not in request and "report" not in request:
        return {}
    from lpu_eda.figures import design_figures

    progress("Drawing the figures")
    figures: dict[str, str] = design_figures(product, verification)
    return figures


def _picture(
    project: KicadProject, caption: Caption, request: Request, progress: Progress
) -> bytes | None:
    if project.layout is None or not ("fab" in request or "report" in request):
        return None
    from lpu_eda.kicad.fab.picture import board_png

    progress("Drawing the board's picture")
    return board_png(project.layout, caption)


def _reports(
    record: Record, figures: dict[str, str], picture: bytes | None, request: Request
) -> dict[str, str | bytes]:
    reports: dict[str, str | bytes] = {REPORT_FILE: json.dumps(record, indent=1) + "\n"}
    if "report" in request:
        from lpu_eda.report.page import render_page

        reports["report.html"] = render_page(record, figures, picture)
    return reports


def _under(folder: str, files: Files) -> dict[str, str | bytes]:
    return {f"{folder}/{name}": content for name, content in files.items()}
