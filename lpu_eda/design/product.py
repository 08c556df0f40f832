"""The one interface of everything that can be built."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from lpu_eda._support.notebook import Pictured
from lpu_eda._support.progress import Progress, silent
from lpu_eda.errors import InputError

if TYPE_CHECKING:
    from lpu_eda._support.files import Files
    from lpu_eda.kicad.board import Layout
    from lpu_eda.netlist import Netlist, Wiring
    from lpu_eda.options import Options
    from lpu_eda.sim.results import Verification
    from lpu_eda.system.system import System
    from lpu_eda.theory.network import Network


class Product(Pictured, ABC):
    """Builds, reports and figures know a board through this alone."""

    kind: ClassVar[str]
    """As `report.json` names it."""

    # Subclasses hold these as fields or as properties, which an abstract property would forbid.
    if TYPE_CHECKING:

        @property
        def name(self) -> str: ...
        @property
        def n(self) -> int: ...
        @property
        def options(self) -> Options: ...
        @property
        def netlist(self) -> Netlist: ...
        @property
        def notes(self) -> list[str]: ...

    @cached_property
    def layout(self) -> "Layout | None":
        """Its board, placed and routed once. None where `why_no_board` gives a reason."""
        from lpu_eda.kicad.board import lay_out

        return None if self.why_no_board else lay_out(self.netlist, self.options.placement)

    @cached_property
    def wiring(self) -> "Wiring | None":
        return self.layout.wiring() if self.layout else None

    @cached_property
    def why_no_board(self) -> str | None:
        from lpu_eda.kicad.board import board_size
        from lpu_eda.kicad.profiles import fabricator, fabricator_names
        from lpu_eda.netlist import MOST_PARTS_DRAWN
        from lpu_eda.parts.opamps import why_not_on_a_board

        if self.options.exact:
            return "--exact resistors cannot be ordered"
        if why_not_on_a_board(self.options.opamp):
            return f"the op-amp {self.options.opamp} cannot go on a board"
        if len(self.netlist.components) > MOST_PARTS_DRAWN:
            return f"no board holds {len(self.netlist.components):,} parts"
        width, height = board_size(self.netlist, self.options.placement)
        if not any(fabricator(key).takes(width, height) for key in fabricator_names()):
            return f"its board would be {width:.0f} x {height:.0f} mm, more than any maker takes"
        return None

    @abstractmethod
    def verify(
        self,
        options: "Options | None" = None,
        *,
        wiring: "Wiring | None" = None,
        progress: Progress = silent,
    ) -> "Verification":
        """Simulates it. `options` may differ from its own in how it is simulated."""

    @abstractmethod
    def caption_lines(self) -> tuple[str, ...]:
        """What the root sheet says about it."""

    @abstractmethod
    def files(self) -> "Files":
        """What the output folder needs to verify or drive it later."""

    @abstractmethod
    def record(self) -> dict[str, Any]:
        """Its own keys of `report.json`."""


class Soldered(Product):
    """A board whose resistors hold one A: fixed or driven."""

    system: "System"

    if TYPE_CHECKING:

        @property
        def network(self) -> Network: ...

    @property
    def name(self) -> str:
        return self.system.name

    @property
    def n(self) -> int:
        return self.system.n

    def record(self) -> dict[str, Any]:
        return {"labels": list(self.system.labels), "read": self.system.reading}


def require_product(value: object, function: str) -> Product:
    if not isinstance(value, Product):
        raise InputError(
            f"{function} takes a Design from design_solver(system), or a Machine; "
            f"got {type(value).__name__}"
        )
    return value
