"""Which parts of the output a build makes, and whether it can make them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from lpu_eda.design.product import Product
from lpu_eda.errors import InputError, ToolError
from lpu_eda.kicad.cli import KicadCli, find_kicad, require_kicad, why_none
from lpu_eda.kicad.profiles import Fabricator, fabricator, fabricator_names
from lpu_eda.netlist import MOST_PARTS_DRAWN, Netlist
from lpu_eda.options import Options, require_choice, require_type
from lpu_eda.parts import opamps

PARTS = ("schematic", "board", "fab", "spice", "figures", "report")
_NEEDS = {"board": ("schematic",), "fab": ("schematic", "board", "spice")}
_WITHOUT_BOARD = "--only schematic,spice,figures,report"
_WITHOUT_KICAD = "--only spice,figures,report"


@dataclass(frozen=True)
class Request:
    parts: frozenset[str]
    maker: Fabricator
    kicad: KicadCli | None
    """None where KiCad's checks are not to run or cannot."""
    why_unchecked: str
    why_no_board: str = ""
    """For a kind of design that never has one."""

    def __contains__(self, part: str) -> bool:
        return part in self.parts


def make_request(
    only: str | Iterable[str] | None, maker: Fabricator, check: bool, why_no_board: str = ""
) -> Request:
    named = _named_parts(only)
    parts = frozenset(needed for part in named or PARTS for needed in (part, *_NEEDS.get(part, ())))
    if why_no_board and "board" in parts and named:
        raise InputError(
            f"there is no board to make, since {why_no_board}. This still works: {_WITHOUT_BOARD}"
        )
    if why_no_board:
        request = make_request(parts - {"board", "fab"}, maker, check)
        return replace(request, why_no_board=why_no_board)
    if not check:
        return Request(parts, maker, None, "--no-check was given")
    if "schematic" not in parts:
        return Request(parts, maker, None, "no schematic was asked for")
    if "fab" in named:
        return Request(parts, maker, require_kicad("--only fab"), "")
    try:
        kicad = find_kicad()
    except ToolError as error:
        raise ToolError(f"{error}\nWith --no-check, a build does without it.") from None
    return Request(parts, maker, kicad, "" if kicad else why_none())


def _named_parts(only: str | Iterable[str] | None) -> list[str]:
    if only is None:
        return []
    wanted = "--only takes names such as schematic,board"
    if not isinstance(only, Iterable):
        raise InputError(f"{wanted}; got {only!r}")
    given = only.split(",") if isinstance(only, str) else only
    names = [require_type(name, str, wanted).strip() for name in given]
    for name in names or [""]:
        require_choice("each part of --only", name, PARTS)
    return names


def why_never_a_board(product: Product) -> str:
    """The paper's memristor arrays are drawn and simulated only, so their build asks for none."""
    is_study = product.options.cells == "memristor" or product.options.column_sums == "mvm"
    return (product.why_no_board or "") if is_study else ""


def require_buildable(request: Request, options: Options) -> None:
    """Refuses a drawing that would not work, and a board whose parts cannot be bought."""
    reason = opamps.why_not_on_a_board(options.opamp)
    is_model = not opamps.opamp(options.opamp).manufacturer
    if reason and ("board" if is_model else "schematic") in request:
        raise InputError(
            f"the op-amp {options.opamp} cannot go on a board: {reason}. "
            f"To simulate with it, use `lpu-eda verify` or {_WITHOUT_KICAD}."
        )
    if options.exact and "board" in request:
        raise InputError(
            "--exact resistors cannot be ordered. "
            f"To simulate with them, use `lpu-eda verify` or {_WITHOUT_KICAD}."
        )


def require_fits(request: Request, netlist: Netlist, placement: str = "auto") -> None:
    """Refuses before anything is drawn or simulated."""
    if "board" in request:
        from lpu_eda.kicad.board import board_size

        _require_board_fits(request, netlist, *board_size(netlist, placement))
    if "schematic" in request and len(netlist.components) > MOST_PARTS_DRAWN:
        raise InputError(
            f"the schematic would have {len(netlist.components):,} parts; the limit is "
            f"{MOST_PARTS_DRAWN:,}. This still works: {_WITHOUT_KICAD}"
        )


def _require_board_fits(request: Request, netlist: Netlist, width: float, height: float) -> None:
    if request.maker.takes(width, height):
        return
    parts = len(netlist.components)
    largest = " x ".join(f"{side:g}" for side in request.maker.largest_board_mm)
    works = _WITHOUT_BOARD if parts <= MOST_PARTS_DRAWN else _WITHOUT_KICAD
    others = (key for key in fabricator_names() if fabricator(key).takes(width, height))
    raise InputError(
        f"the board would be {width:.0f} x {height:.0f} mm with {parts:,} parts, and "
        f"{request.maker.name}'s largest is {largest} mm. This still works: {works}"
        + "".join(f". --fab {key} takes this size" for key in others)
    )
