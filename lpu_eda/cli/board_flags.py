"""The arguments of every command that talks to a board."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from lpu_eda.errors import InputError, OutputError

if TYPE_CHECKING:
    from lpu_eda.host.board import Board

BoardFolder = Annotated[
    Path, Argument(metavar="DIR", help="The folder that the board is built in.")
]
MatrixText = Annotated[str, Argument(metavar="A", help="A file, or text: '[4 -1; -1 3]'.")]
AsJson = Annotated[bool, Option("--json", help="Print the result as JSON.")]


@dataclass(frozen=True)
class BoardFlags:
    simulate: Annotated[bool, Option("--simulate", help="Use a simulated board.")] = False
    port: Annotated[
        str | None,
        Option(metavar="DEVICE", help="The bridge's serial port, such as /dev/ttyACM0 or COM3."),
    ] = None
    seed: Annotated[
        int | None, Option(metavar="NUMBER", help="Picks the simulated part errors (default 0).")
    ] = None
    fault: Annotated[
        list[str] | None,
        Option(
            metavar="KIND",
            help="Plant a fault in the simulated board: reversed-bits, inverted[:U7], dead:U7, "
            "open:U7, missing:R12 or wrong:R12=4.7k.",
        ),
    ] = None

    def __post_init__(self) -> None:
        if self.simulate == (self.port is not None):
            raise InputError("give either --simulate or --port DEVICE")
        for name, given in (("--seed", self.seed is not None), ("--fault", self.fault)):
            if given and not self.simulate:
                raise InputError(f"{name} applies to --simulate only")

    @property
    def place(self) -> str:
        return "a simulated board" if self.port is None else f"the board at {self.port}"

    def open(self, folder: Path) -> "Board":
        from lpu_eda.host.board import Board

        if self.port is None:
            return Board.simulate(folder, self.seed or 0, faults=self.fault or ())
        return Board.connect(folder, self.port)


def spare_inputs(output: Path, folder: Path, *given: str | None) -> None:
    """Refuses an output file that is one of the command's inputs, or describes the board."""
    stems = "board", "netlist", "design", "report", "selftest", "selftest-simulated", ".lpu-eda"
    for name in [str(folder / f"{stem}.json") for stem in stems] + [name for name in given if name]:
        try:
            same = output.samefile(name)
        except (OSError, ValueError):
            continue
        if same:
            raise OutputError(f"-o {output} would overwrite one of this command's own inputs")
