"""Named parts, read from `libraries/parts/`."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from lpu_eda._support.resources import LIBRARIES, read_toml
from lpu_eda.errors import LpuError
from lpu_eda.parts.part import Part, Pin


@cache
def entries(section: str, folder: str = "parts") -> Mapping[str, Any]:
    """One top-level table, gathered from every file in a folder of `libraries/`."""
    gathered: dict[str, Any] = {}
    for file in sorted((LIBRARIES / folder).glob("*.toml")):
        table = read_toml(file).get(section, {})
        if twice := sorted(gathered.keys() & table.keys()):
            raise LpuError(f"{file.name} defines {section}.{twice[0]}, and so does another file")
        gathered |= table
    return gathered


@cache
def pinout(symbol: str) -> tuple[Pin, ...]:
    return tuple(Pin(str(number), *rest) for number, *rest in entries("pinout")[symbol]["pins"])


@cache
def part(name: str) -> Part:
    entry = entries("part")[name]
    mpn = entry.get("mpn", "")
    return Part(
        kind=entry["kind"],
        prefix=entry.get("prefix", "U"),
        value=entry.get("value", mpn),
        mpn=mpn,
        manufacturer=entry.get("manufacturer", ""),
        description=entry["description"],
        symbol=entry["symbol"],
        package=entry["package"],
        pins=pinout(entry["symbol"]),
        lcsc=entry.get("lcsc", ""),
        facts=entry.get("facts", entries("part")[entry.get("facts_of", name)].get("facts", {})),
        unconfirmed=tuple(entry.get("unconfirmed", ())),
    )


@cache
def header(columns: int, rows: int) -> Part:
    """A straight 2.54 mm pin header of one or two columns, numbered across each row."""
    series = entries("series")["header"]
    size = f"{columns}x{rows:02d}"
    mpn = series["mpn"].format(rows=rows, columns=series["columns"][columns - 1])
    return Part(
        kind="header",
        prefix="J",
        value=mpn,
        mpn=mpn,
        manufacturer=series["manufacturer"],
        description=f"Pin header, {columns} x {rows}, 2.54 mm",
        symbol=f"Header_{size}",
        package=f"PinHeader_{size}",
        pins=tuple(Pin(str(pin), str(pin), "passive") for pin in range(1, columns * rows + 1)),
        facts={"columns": columns, "rows": rows},
    )


def stock_footprint(package: str) -> str:
    """The footprint in KiCad's own library that has the same pads."""
    if package.startswith("PinHeader_"):
        return f"Connector_PinHeader_2.54mm:{package}_P2.54mm_Vertical"
    return str(entries("package")[package]["stock"])
