"""`lpu-eda build` and `lpu-eda programmable`."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lpu_eda.cli.design_flags import (
    DesignFlags,
    DesignName,
    OpampName,
    OutputFlags,
    Placement,
    StockFile,
)
from lpu_eda.cli.groups import add_command, given_flags
from lpu_eda.cli.input_flags import InputFlags
from lpu_eda.cli.results import finish
from lpu_eda.cli.terminal import progress_display

if TYPE_CHECKING:
    from lpu_eda._support.progress import Progress
    from lpu_eda.design.product import Product


def register(app: typer.Typer) -> None:
    add_command(
        app,
        build,
        "build K.mtx --rhs f.csv -o solver",
        "build K.mtx --driven --stock jlcpcb.csv -o instrument",
    )
    add_command(app, programmable, "programmable 4 -o machine")


def build(
    matrix: Annotated[str, typer.Argument(metavar="A", help="A file, or text: '[4 -1; -1 3]'.")],
    output: OutputFlags,
    source: InputFlags,
    choices: DesignFlags,
) -> None:
    """Make the schematic, board and report for one system."""
    from lpu_eda.options import Options

    options = Options(**given_flags(choices))
    system = source.load(matrix)

    from lpu_eda.design.fixed import design_solver

    _write(lambda progress: design_solver(system, options, progress=progress), output)


def programmable(
    n: Annotated[int, typer.Argument(metavar="N", help="The most unknowns that it can solve.")],
    output: OutputFlags,
    design: DesignName = None,
    opamp: OpampName = None,
    stock: StockFile = None,
    placement: Placement = None,
    mvm: Annotated[bool, typer.Option("--mvm", help="Also compute matrix times vector.")] = False,
    adcs: Annotated[int, typer.Option(metavar="M", help="Converters for the readout.")] = 1,
    bits: Annotated[int, typer.Option(metavar="B", help="Width of a variable resistor.")] = 8,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The project's name.")] = None,
) -> None:
    """Make a board that a host sets to any system."""
    from lpu_eda.design.programmable import Machine

    named: dict[str, Any] = {"design": design, "opamp": opamp, "name": name}
    named |= {"stock": stock, "placement": placement}
    given = {key: value for key, value in named.items() if value is not None}
    _write(lambda _: Machine(n, mvm=mvm, adcs=adcs, bits=bits, **given), output)


def _write(make: "Callable[[Progress], Product]", flags: OutputFlags) -> None:
    from lpu_eda.build.steps import build_project

    with progress_display() as progress:
        record = build_project(
            make(progress),
            flags.output,
            only=flags.only,
            fab=flags.fab,
            check=not flags.no_check,
            force=flags.force,
            progress=progress,
        )
    finish(record, folder=flags.output)
