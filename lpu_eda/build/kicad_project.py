"""The KiCad side of a build: drawing the project, having KiCad judge it, exporting from it."""

import contextlib
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from lpu_eda._support.files import Files, write_files
from lpu_eda._support.processes import Jobs
from lpu_eda._support.progress import Progress
from lpu_eda.build.request import Request
from lpu_eda.design.product import Product
from lpu_eda.kicad.checks import (
    BOARD_CHECKS,
    SCHEMATIC_CHECKS,
    Check,
    KicadSteps,
    board_checks,
    not_run,
    schematic_checks,
)
from lpu_eda.kicad.naming import Caption
from lpu_eda.netlist import Netlist

if TYPE_CHECKING:
    from lpu_eda.kicad.board import Layout


@dataclass(frozen=True)
class KicadProject:
    stem: str
    files: Files = field(default_factory=dict)
    layout: "Layout | None" = None


class Judge:
    """Sets KiCad to work on each drawing as soon as it exists.

    The exports start before any verdict, and are dropped unless every check has passed.
    """

    def __init__(self, request: Request, steps: KicadSteps | None = None) -> None:
        self._request, self._steps = request, steps
        self._exports: list[Future[Files]] = []
        self._schematic = self._left_out(SCHEMATIC_CHECKS, "schematic")
        self._board = self._left_out(BOARD_CHECKS, "board")

    def _left_out(self, names: tuple[str, ...], part: str) -> Callable[[], list[Check]]:
        why = self._request.why_unchecked if part in self._request else f"no {part} was asked for"
        own = self._request.why_no_board if part == "board" else ""
        return lambda: not_run(names, own or why)

    def take_schematic(self, files: Files, netlist: Netlist) -> None:
        if steps := self._steps:
            write_files(steps.project.parent, files)
            rules, parts, wait = steps.erc(), steps.parts(), steps.jobs.result
            self._schematic = lambda: schematic_checks(wait(rules), wait(parts), netlist)
            self._exports += [steps.schematic_pdf()] if "fab" in self._request else []

    def take_board(self, files: Files, layout: "Layout") -> None:
        if steps := self._steps:
            write_files(steps.project.parent, files)
            findings = steps.drc()
            self._board = lambda: board_checks(steps.jobs.result(findings))
            if "fab" in self._request:
                order = layout.netlist, self._request.maker, layout.layers
                self._exports += steps.order(*order, is_generated=True)

    def checks(self) -> list[Check]:
        return self._schematic() + self._board()

    def fab_files(self) -> Files:
        return self._steps.gathered(self._exports) if self._steps else {}


@contextlib.contextmanager
def judging(request: Request, stem: str, progress: Progress) -> Iterator[Judge]:
    """KiCad works on a copy, since it leaves files of its own beside a project."""
    if request.kicad is None:
        yield Judge(request)
        return
    with tempfile.TemporaryDirectory() as folder, Jobs(progress) as jobs:
        yield Judge(request, KicadSteps(jobs, request.kicad, Path(folder, f"{stem}.kicad_pro")))


def draw(
    product: Product,
    caption: Caption,
    request: Request,
    progress: Progress,
    judge: Judge | None = None,
) -> KicadProject:
    netlist = product.netlist
    if "schematic" not in request:
        return KicadProject(caption.stem)
    from lpu_eda.kicad.board import board_files, footprint_files
    from lpu_eda.kicad.project import project_files
    from lpu_eda.kicad.schematic import draw_schematic

    judge = judge or Judge(request)
    progress("Drawing the schematic")
    schematic = draw_schematic(netlist, caption)
    files = project_files(caption.stem, request.maker) | dict(schematic.files)
    files |= footprint_files(netlist)
    judge.take_schematic(files, netlist)
    if "board" not in request:
        return KicadProject(caption.stem, files)
    progress("Placing and routing the board")
    layout = product.layout
    assert layout, product.why_no_board
    board = board_files(layout, caption, schematic.links)
    # KiCad is reading the others by now.
    judge.take_board(
        {name: board[name] for name in board if board[name] != files.get(name)}, layout
    )
    return KicadProject(caption.stem, files | dict(board), layout)
