"""The pages of memristor arrays: one array after another, then the resistors between mirrors."""

from collections import defaultdict

from lpu_eda.kicad.schematic.sheet import Sheet
from lpu_eda.kicad.schematic.sheets.paging import Tile, tiles_of
from lpu_eda.netlist import Component

MEMRISTOR_INDEX_NOTE = (
    "Each page holds the memristors of one array, or the resistors between mirrors. A large array "
    "is cut into pages, and empty ones are left out."
)
_NOTES = (
    "Each memristor joins a word line (across) to a bit line (down). "
    "Word line i and bit line i are one node, joined at the dot on the diagonal.",
    "Values are ohms, as one simulated programming achieved them; the targets are in "
    "memristors.csv. A cell that is off still conducts.",
    "The supply columns feed in b, and the ground row ties nodes to 0 V.",
)
_FURTHER = "This array is in parallel with those before it, and holds what they left."
_PAIRS = "These resistors lie outside the memristor arrays. Each joins a node to its mirror."


def memristor_tiles(sheet: Sheet) -> list[Tile]:
    """Nothing for an array of resistors."""
    arrays: dict[int, dict[str, Component]] = defaultdict(dict)
    for role, member in sheet.members.items():
        arrays[_array_of(member)][role] = member
    if not any(arrays):
        return []
    nodes, supplies = sheet.block.params["nodes"], sheet.block.params["supplies"]
    tiles = []
    for array in sorted(arrays, key=lambda number: (not number, number)):
        name = f"memristors {array}" if array else "pair resistors"
        for tile in tiles_of(nodes, supplies, arrays[array]):
            file = name.replace(" ", "_") + tile.name.removeprefix("array")
            tiles.append(
                tile._replace(name=file, title=", ".join(filter(None, (name, tile.title))))
            )
    return tiles


def memristor_notes(sheet: Sheet, tile: Tile) -> list[str]:
    if tile.roles and (array := _array_of(sheet.members[tile.roles[0]])):
        return [*_NOTES, _FURTHER] if array > 1 else list(_NOTES)
    return [_PAIRS] if any(map(_array_of, sheet.members.values())) else []


def _array_of(member: Component) -> int:
    return int(member.part.facts.get("array", 0))
