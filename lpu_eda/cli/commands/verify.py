"""`lpu-eda verify`."""

import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from lpu_eda.cli.design_flags import DesignFlags
from lpu_eda.cli.groups import BOARD, COMMON, add_command, flag, given_flags
from lpu_eda.cli.input_flags import InputFlags
from lpu_eda.cli.results import finish
from lpu_eda.cli.terminal import progress_display
from lpu_eda.errors import InputError


def register(app: typer.Typer) -> None:
    add_command(app, verify, "verify K.mtx --rhs f.csv", "verify out --export")


@dataclass
class ExportFlags:
    export: Annotated[
        bool, flag(None, "Write a fresh fab/ from DIR if it passes.", "--export", heading=COMMON)
    ] = False
    fab: Annotated[
        str | None, flag("MAKER", "Check and export DIR for another board maker.", heading=BOARD)
    ] = None
    force: Annotated[
        bool, flag(None, "Export although an edit is not simulated.", "--force", heading=BOARD)
    ] = False


def verify(
    target: Annotated[
        str, typer.Argument(metavar="A|DIR", help="A matrix, or the folder of an earlier build.")
    ],
    source: InputFlags,
    choices: DesignFlags,
    order: ExportFlags,
    as_json: Annotated[bool, typer.Option("--json", help="Print the whole record.")] = False,
) -> None:
    """Simulate a system, or check a project as it now stands."""
    # Unlike Path.is_dir, this takes a typed matrix that is too long to be a file name.
    if os.path.isdir(target):  # noqa: PTH112
        record, folder = _verify_project(target, source, choices, order)
        finish(record, as_json=as_json, folder=None if as_json else folder)
    elif order != ExportFlags():
        raise InputError("--export, --fab and --force apply to the folder of an earlier build")
    else:
        finish(_verify_system(target, source, choices), as_json=as_json)


def _verify_system(matrix: str, source: InputFlags, choices: DesignFlags) -> dict[str, Any]:
    from lpu_eda.options import Options

    options = Options(**given_flags(choices))
    system = source.load(matrix)

    from lpu_eda.build.steps import verify_design
    from lpu_eda.design.fixed import design_solver

    with progress_display() as progress:
        return verify_design(design_solver(system, options, progress=progress), progress=progress)


def _verify_project(
    folder: str, source: InputFlags, choices: DesignFlags, order: ExportFlags
) -> tuple[dict[str, Any], Path]:
    from lpu_eda.recheck.steps import recheck_project
    from lpu_eda.report.record import recheck_record

    if source != InputFlags():
        raise InputError(f"{folder} holds its own A and b, so it takes no flags for reading them")
    if order.force and not order.export:
        raise InputError("--force applies to --export only")
    with progress_display() as progress:
        found = recheck_project(Path(folder), given_flags(choices), progress, **asdict(order))
    return recheck_record(found.verification, found.checks, found.written), found.folder
