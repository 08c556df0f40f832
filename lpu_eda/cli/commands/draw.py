"""`lpu-eda draw`."""

import inspect
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from lpu_eda.cli.design_flags import DesignFlags
from lpu_eda.cli.groups import GroupedHelp, flag, given_flags, require_only, with_flag_groups
from lpu_eda.cli.input_flags import InputFlags
from lpu_eda.figures.catalogue import catalogue, figure_name

if TYPE_CHECKING:
    from lpu_eda.design.fixed import Design
    from lpu_eda.figures.subjects import Subject

_MACHINE_FLAGS = {"design", "opamp", "adcs"}


@dataclass
class FigureFlags:
    state: Annotated[str | None, flag("NAME", "off, positive or negative.")] = None
    mode: Annotated[str | None, flag("NAME", "solve (the default) or mvm.")] = None
    show: Annotated[
        int | None, flag("COUNT", "Unknowns to draw before dots. Default: what fits a column.")
    ] = None
    row: Annotated[int | None, flag("I", "Whose element or switch to draw, of a design.")] = None


def register(app: typer.Typer) -> None:
    lines = [f"{name:<21}{entry['about']}" for name, entry in catalogue().items()]
    app.command(cls=GroupedHelp, epilog="\b\nFigures:\n  " + "\n  ".join(lines))(
        with_flag_groups(draw)
    )


def draw(
    figure: Annotated[str, typer.Argument(metavar="FIGURE", help="One of those listed below.")],
    output: Annotated[Path, flag("FILE", "Ends in .svg, .pdf or .png.", "--output", "-o")],
    matrix: Annotated[
        str | None,
        typer.Argument(metavar="[A]", help="Show the values and references of its design."),
    ] = None,
    n: Annotated[int | None, flag("N", "The number of unknowns.", "-n", "--n")] = None,
    programmable: Annotated[
        bool, typer.Option("--programmable", help="Show the references of that board for N.")
    ] = False,
    mvm: Annotated[bool, typer.Option("--mvm", help="The programmable board has --mvm.")] = False,
    *,
    looks: FigureFlags,
    source: InputFlags,
    choices: DesignFlags,
) -> None:
    """Draw a circuit figure or a plot."""
    from lpu_eda import figures
    from lpu_eda.figures.picture import picture_format

    name = figure_name(figure)
    picture_format(output)
    function = getattr(figures, name.replace("-", "_"))
    parameters = inspect.signature(function).parameters
    given = given_flags(looks)
    require_only(given, parameters, f"to {name}")

    size = parameters["subject"].default if n is None else n
    options = {"design": catalogue()[name].get("design", "proposed"), **given_flags(choices)}
    subject: Subject = size
    if matrix is not None:
        require_only(_set(n=n is not None, programmable=programmable, mvm=mvm), (), "beside A")
        subject = _design(matrix, source, options)
    elif programmable:
        require_only([*given_flags(source), *options], _MACHINE_FLAGS, "to --programmable")
        subject = _machine(size, mvm or looks.mode == "mvm", options)
    else:
        flags = [*given_flags(source), *_set(mvm=mvm, row=looks.row), *given_flags(choices)]
        require_only(flags, (), "without A or --programmable")
    function(subject, **given).save(output)
    if matrix is not None:
        print(f"Read      {cast('Design', subject).system.reading}", file=sys.stderr)
    print(output)


def _set(**flags: object) -> list[str]:
    return [name for name, value in flags.items() if value]


def _design(matrix: str, source: InputFlags, options: dict[str, Any]) -> "Subject":
    from lpu_eda.design.fixed import design_solver
    from lpu_eda.options import Options

    return design_solver(source.load(matrix), Options(**options))


def _machine(n: int, mvm: bool, options: dict[str, Any]) -> "Subject":
    from lpu_eda.design.programmable import Machine

    return Machine(n, mvm=mvm, **options)
