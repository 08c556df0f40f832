"""`lpu-eda block`."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lpu_eda.cli.design_flags import DesignFlags
from lpu_eda.cli.groups import CIRCUIT, add_command, flag, given_flags, require_only
from lpu_eda.cli.input_flags import InputFlags
from lpu_eda.errors import InputError

if TYPE_CHECKING:
    from lpu_eda.netlist import Netlist

# Each block, and the flags that it takes.
_FLAGS = {
    "element": ("bits", "full_scale", "opamp"),
    "rhs-switch": ("bits", "full_scale"),
    "crosspoint": ("n", "bits", "mvm", "design", "opamp"),
    "negative-resistance": ("conductance", "opamp"),
}


@dataclass
class BlockFlags:
    n: Annotated[
        int | None,
        flag("N", "Without A: a programmable array of this size.", "-n", "--n", heading=CIRCUIT),
    ] = None
    mvm: Annotated[bool, flag(None, "Let that array multiply too.", "--mvm", heading=CIRCUIT)] = (
        False
    )
    bits: Annotated[int | None, flag("BITS", "Of each variable resistor.", heading=CIRCUIT)] = None
    full_scale: Annotated[
        float | None, flag("SIEMENS", "Its largest conductance.", heading=CIRCUIT)
    ] = None
    conductance: Annotated[
        float | None,
        flag("SIEMENS", "Of a negative resistance, without its sign.", heading=CIRCUIT),
    ] = None


def register(app: typer.Typer) -> None:
    add_command(
        app,
        block,
        "block element -o my_project",
        "block crosspoint K.mtx --rhs f.csv -o my_project",
        "block negative-resistance --conductance 1e-4 -o my_project",
    )


def block(
    kind: Annotated[str, typer.Argument(metavar="NAME", help=", ".join(_FLAGS) + ".")],
    output: Annotated[Path, flag("DIR", "A new folder, or your project's.", "--output", "-o")],
    matrix: Annotated[
        str | None, typer.Argument(metavar="[A]", help="For crosspoint: the matrix to solder in.")
    ] = None,
    force: Annotated[bool, flag(None, "Overwrite files that differ.", "--force")] = False,
    *,
    size: BlockFlags,
    source: InputFlags,
    choices: DesignFlags,
) -> None:
    """Export a circuit as a KiCad sheet, to place in a project of your own."""
    from lpu_eda.kicad.block import export_block
    from lpu_eda.options import as_path, require_choice

    kind = kind.lower().replace("_", "-")
    require_choice("NAME", kind, tuple(_FLAGS))
    if matrix is None:
        given = given_flags(size) | given_flags(source) | given_flags(choices)
        given.pop("name", None)
        require_only(given, _FLAGS[kind], f"to {kind}" + " without A" * (kind == "crosspoint"))
        netlist = _netlist(kind, given)
    elif kind == "crosspoint":
        from lpu_eda import Options, design_solver

        require_only(given_flags(size), (), "beside A")
        netlist = design_solver(source.load(matrix), Options(**given_flags(choices))).netlist
    else:
        raise InputError(f"{kind} takes no matrix; got {matrix!r}")
    top = next(b for b in netlist.blocks if kind != "crosspoint" or b.path == ("array",))
    folder = as_path("--output", output)
    done = export_block(netlist, top, source.name or kind, folder, force=force)
    print(f"Sheet     {done.sheet}")
    print(f"Pins      {', '.join(done.ports)}")
    print(f"Power     {', '.join(done.rails) or 'none'}")
    for table in done.unlisted:
        print(f"To do     add the library lpu_eda to your {table}, in KiCad's library manager")


def _netlist(kind: str, given: Mapping[str, Any]) -> "Netlist":
    from lpu_eda import Machine
    from lpu_eda.circuits import standalone

    if kind == "crosspoint":
        if "n" not in given:
            raise InputError("crosspoint needs a matrix A, or -n N for a programmable array")
        return Machine(**given).netlist
    if kind == "negative-resistance":
        if "conductance" not in given:
            raise InputError("negative-resistance needs --conductance, in siemens")
        return standalone.negative_resistance(**given)
    return (standalone.element if kind == "element" else standalone.rhs_switch)(**given)
