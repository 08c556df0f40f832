"""The programmable solver as one object: its netlist, its description and its verification."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from lpu_eda._support.files import Files
from lpu_eda._support.progress import Progress, silent
from lpu_eda.circuits.programmable.shape import Shape
from lpu_eda.design.product import Product
from lpu_eda.design.sourcing import sourced, stock_notes
from lpu_eda.host.addressing import describe
from lpu_eda.host.power import pull_up_amps
from lpu_eda.netlist import Netlist, Wiring
from lpu_eda.options import Options, as_path, require_type
from lpu_eda.parts.banks import makes_a_ladder
from lpu_eda.parts.resistors import resistor, standard_ohms
from lpu_eda.parts.stock import stock_of
from lpu_eda.storage.board_files import BRIDGE_FILE, host_files
from lpu_eda.storage.description import Description
from lpu_eda.units import counted, quantity

if TYPE_CHECKING:
    from lpu_eda.sim.results import Verification


@dataclass(frozen=True)
class Machine(Shape, Product):
    """A board that solves any system of up to `n` unknowns."""

    kind: ClassVar[str] = "programmable"

    name: str = ""
    placement: str = "auto"
    stock: str | os.PathLike[str] | None = None
    """A stock list, from which every part is then taken."""

    def __post_init__(self) -> None:
        super().__post_init__()
        name = require_type(self.name, str, "a Machine's name is text")
        object.__setattr__(self, "name", name or f"programmable{self.n}")
        object.__setattr__(self, "stock", self.options.stock)

    @property
    def options(self) -> Options:
        stock = None if self.stock is None else as_path("--stock", self.stock)
        return Options(
            design=self.design,
            opamp=self.opamp,
            adcs=self.adcs,
            placement=self.placement,
            stock=stock,
        )

    @cached_property
    def netlist(self) -> Netlist:
        from lpu_eda.circuits.programmable.solver import elaborate_solver

        stock = self.options.stock
        return sourced(elaborate_solver(self, values=self._bank_values), stock)

    @property
    def _bank_values(self) -> tuple[float, ...]:
        """Those in stock. If they make no good banks, the catalogue's, whose lack is then named."""
        if self.options.stock is None:
            return ()
        # No value is in more banks than this.
        stock, count = stock_of(self.options.stock), 4 * self.n * (self.n + 2)
        graded = ((o, resistor(o).facts["tolerance"]) for o in standard_ohms(100, 10e6))
        values = tuple(ohms for ohms, grade in graded if stock.resistor(ohms, grade, count))
        return values if makes_a_ladder(values) else ()

    @cached_property
    def description(self) -> Description:
        return describe(self.netlist, self.name, self.n, self.design, self.opamp)

    @property
    def notes(self) -> list[str]:
        chips, amps = len(self.description.chain), pull_up_amps(self.description)
        return [
            f"The SPI chain has {counted(chips, 'chip')}. Their pull-ups draw up to "
            f"{quantity(amps, 'A', 2)} from the positive rail, on top of the simulated currents.",
            f"`lpu-eda solve` drives the board through a Raspberry Pi Pico with {BRIDGE_FILE}. "
            "Run `lpu-eda selftest` first.",
            *stock_notes(self.netlist, self.options.stock),
        ]

    def caption_lines(self) -> tuple[str, ...]:
        unknowns = counted(self.n, "unknown")
        return (
            f"Solves any Ax = b of up to {unknowns}, in the {self.design} design.",
            "A host sets every conductance over SPI. Every bank is open at power-up.",
        )

    def record(self) -> dict[str, Any]:
        return {"mvm": self.mvm, "bits": self.bits}

    def files(self) -> Files:
        return host_files(self.description, self.netlist)

    def verify(
        self,
        options: Options | None = None,
        *,
        wiring: Wiring | None = None,
        progress: Progress = silent,
    ) -> "Verification":
        from lpu_eda.host.verification import verify_board

        return verify_board(
            self.description, self.netlist, options or self.options, wiring, progress
        )
