"""From a netlist to the files of its schematic."""

from collections import defaultdict
from dataclasses import dataclass

from lpu_eda.errors import LpuError
from lpu_eda.kicad.naming import LIBRARY, Caption, SymbolLink
from lpu_eda.kicad.schematic.fields import SPICE_LIBRARY, symbol_fields
from lpu_eda.kicad.schematic.hierarchy import Use, linked_unit, symbol_uuid, uses_of
from lpu_eda.kicad.schematic.library import library_text, power_name
from lpu_eda.kicad.schematic.sheets.kinds import draw_sheets
from lpu_eda.kicad.schematic.writer import Project, SheetWriter, file_name
from lpu_eda.netlist import POSITIVE_RAIL, Netlist
from lpu_eda.parts.spice_models import model_library
from lpu_eda.parts.symbols import figures_of

Fields = dict[str, dict[str, str]]


@dataclass(frozen=True)
class Schematic:
    files: dict[str, str]
    """Text by relative name. The root sheet is `STEM.kicad_sch`."""
    links: dict[str, SymbolLink]
    """By reference."""


def draw_schematic(netlist: Netlist, caption: Caption) -> Schematic:
    uses = uses_of(draw_sheets(netlist, caption))
    fields = symbol_fields(netlist)
    files = {**sheet_files(uses, caption, fields), **_libraries(netlist, uses)}
    return Schematic(files, _links(uses, caption, fields))


def _require_every_unit(uses: list[Use]) -> None:
    drawn = {(u.members[s.component.role].ref, s.unit) for u in uses for s in u.sheet.symbols}
    top = uses[0].block.path
    for component in uses[0].sheet.netlist.components:
        if component.path[: len(top)] == top:
            for unit in range(1, len(figures_of(component.part)) + 1):
                if (component.ref, unit) not in drawn:
                    raise LpuError(f"no sheet draws unit {unit} of {component.ref}")


def sheet_files(uses: list[Use], caption: Caption, fields: Fields) -> dict[str, str]:
    _require_every_unit(uses)
    project = Project(caption, {use.names: use.page for use in uses}, fields)
    by_file = defaultdict(list)
    for use in uses:
        by_file[file_name(caption, use.sheet)].append(use)
    return {name: SheetWriter(project, shared).text() for name, shared in by_file.items()}


def _libraries(netlist: Netlist, uses: list[Use]) -> dict[str, str]:
    parts = list(dict.fromkeys(component.part for component in netlist.components))
    powers = {power_name(power) for use in uses for power in use.sheet.powers}
    return {
        f"{LIBRARY}.kicad_sym": library_text(parts, powers),
        SPICE_LIBRARY: model_library(parts, netlist.rails[POSITIVE_RAIL]),
    }


def _links(uses: list[Use], caption: Caption, fields: Fields) -> dict[str, SymbolLink]:
    return {
        use.members[symbol.component.role].ref: SymbolLink(
            f"{use.path}/{symbol_uuid(use.sheet, symbol)}",
            "/".join(("", *use.names, "")),
            file_name(caption, use.sheet),
            fields[use.members[symbol.component.role].ref],
        )
        for use in uses
        for symbol in use.sheet.symbols
        if symbol.unit == linked_unit(use.sheet, symbol.component)
    }
