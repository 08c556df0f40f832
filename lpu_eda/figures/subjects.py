"""What a figure can be of: a number of unknowns, or something that can be built."""

from numbers import Integral
from typing import TYPE_CHECKING, TypeAlias, TypeGuard, cast

from lpu_eda.design.product import Product, Soldered
from lpu_eda.errors import InputError
from lpu_eda.netlist import Block
from lpu_eda.options import require_range

if TYPE_CHECKING:
    from lpu_eda.design.fixed import Design
    from lpu_eda.design.programmable import Machine

Subject: TypeAlias = int | Product

_LARGEST_N = 1_000_000
# What a block is called, and why a design may have none.
_BLOCKS = {
    "negative_resistance": ("negative resistance", "it is passive"),
    "element_circuit": ("element circuit", "only a programmable one has"),
    "rhs_switch": ("right-hand-side switch", "only a programmable one has"),
    "drive_channel": ("drive circuit", "only a --driven one has"),
}


def product_of(subject: Subject) -> Product | None:
    """None for a number of unknowns, whose figure is in symbols."""
    if isinstance(subject, Integral):
        return None
    if not isinstance(subject, Product):
        raise InputError(
            "a figure is of a number of unknowns, a Design from design_solver or a Machine; "
            f"got {type(subject).__name__}"
        )
    return subject


def is_fixed(subject: Subject) -> TypeGuard["Design"]:
    return (product := product_of(subject)) is not None and product.kind == "fixed"


def is_soldered(subject: Subject) -> TypeGuard[Soldered]:
    return isinstance(product_of(subject), Soldered)


def is_machine(subject: Subject) -> TypeGuard["Machine"]:
    return (product := product_of(subject)) is not None and product.kind == "programmable"


def size_of(subject: Subject) -> int:
    if product := product_of(subject):
        return product.n
    n = cast(int, subject)
    require_range("-n", n, 1, _LARGEST_N)
    return int(n)


def require_design(subject: Subject, wanted: str, figure: str) -> None:
    if (product := product_of(subject)) and (design := product.options.design) != wanted:
        raise InputError(f"{figure} shows the {wanted} design; got the {design} design")


def block_in_row(subject: Product, kind: str, row: int | None) -> Block:
    """The first block of this kind, or the first on unknown number `row`."""
    blocks, (noun, why) = subject.netlist.blocks_of(kind), _BLOCKS[kind]
    if not blocks:
        raise InputError(f"this design has no {noun}: {why}")
    if row is None:
        return blocks[0]
    require_range("--row", row, 1, size_of(subject))
    for block in blocks:
        if f"x{row}" in block.ports.values():
            return block
    raise InputError(f"row {row} of this design has no {noun}")
