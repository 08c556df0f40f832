"""Every use of every sheet, in page order. One sheet file may be used many times."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count

from lpu_eda.kicad.naming import stable_uuid
from lpu_eda.kicad.schematic.items import Child, Placed
from lpu_eda.kicad.schematic.sheet import Sheet
from lpu_eda.netlist import Block, Component
from lpu_eda.parts.symbols import figures_of

ROOT_UUID = stable_uuid("root")


@dataclass(frozen=True)
class Use:
    sheet: Sheet
    block: Block
    names: tuple[str, ...]
    """Of the sheets from below the root down to this one."""
    path: str
    """Their identifiers, as `/first/second`."""
    page: int

    @property
    def members(self) -> Mapping[str, Component]:
        return self.sheet.netlist.members(self.block)

    @property
    def instance_path(self) -> str:
        return f"/{ROOT_UUID}{self.path}"


def child_uuid(parent: Sheet, child: Child) -> str:
    return stable_uuid("sheet", *parent.block.path, child.name)


def linked_unit(sheet: Sheet, component: Component) -> int:
    """The one that its footprint is linked to: the middle one, unless its sheet names another.

    KiCad links to the greater identifier of the first two units that it meets on a sheet, so this
    must be one of those two. A test holds KiCad to that.
    """
    return sheet.met_first.get(component.role, (len(figures_of(component.part)) + 1) // 2)


def symbol_uuid(sheet: Sheet, symbol: Placed) -> str:
    first_digit = "f" if symbol.unit == linked_unit(sheet, symbol.component) else "0"
    return first_digit + stable_uuid("symbol", symbol.component.ref, symbol.unit)[1:]


def uses_of(root: Sheet, names: tuple[str, ...] = ()) -> list[Use]:
    """`names` are those of a sheet that is to be placed in another project."""
    blocks = {block.path: block for block in root.netlist.blocks}
    pages = count(1)

    def walk(sheet: Sheet, block: Block, names: tuple[str, ...], path: str) -> Iterator[Use]:
        yield Use(sheet, block, names, path, next(pages))
        for child in sheet.children:
            inner = blocks.get((*block.path, child.name), block)
            below = f"{path}/{child_uuid(sheet, child)}"
            yield from walk(child.sheet, inner, (*names, child.name), below)

    return list(walk(root, root.block, names, ""))
