"""The shapes of symbols, read from `libraries/symbols/`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cache
from typing import Any, NamedTuple

from lpu_eda.errors import LpuError
from lpu_eda.parts import catalogue
from lpu_eda.parts.part import Part, Pin

Outline = Sequence[Sequence[float]]
GRID_MM = 2.54
HEADER_ROW = 1.5
_BOX_PIN = 2


class Side(Enum):
    RIGHT = (1, 0)
    TOP = (0, -1)
    LEFT = (-1, 0)
    BOTTOM = (0, 1)

    @property
    def opposite(self) -> "Side":
        return Side((-self.value[0], -self.value[1]))

    @property
    def degrees(self) -> int:
        return _DEGREES[self.value]

    @property
    def is_vertical(self) -> bool:
        return not self.value[0]


RIGHT, TOP, LEFT, BOTTOM = Side
_DEGREES = {side.value: 90 * quarter for quarter, side in enumerate(Side)}


class PinPlace(NamedTuple):
    x: float
    y: float
    side: Side
    length: float = 1


@dataclass(frozen=True)
class Figure:
    """One unit of a symbol. `libraries/symbols/basic.toml` explains the fields."""

    pins: Mapping[str, PinPlace] = field(default_factory=dict)
    body: Outline = ()
    lines: Sequence[Outline] = ()
    circles: Outline = ()
    marks: Sequence[tuple[float, float, str]] = ()
    caption: tuple[float, float, str] = (0, 0, "center")
    show: Sequence[str] = ()


@cache
def figure(name: str) -> Figure:
    entry = _entry(name)
    if "width" in entry:
        return _box(entry)
    pins = {
        pin: PinPlace(x, y, Side[side.upper()], length)
        for pin, (x, y, side, length) in entry.get("pins", {}).items()
    }
    lines = [*entry.get("lines", ()), *_repeated(entry.pop("repeat", {"count": 0}))]
    return Figure(**{**entry, "pins": pins, "lines": lines})


def _entry(name: str) -> dict[str, Any]:
    entry = dict(catalogue.entries("figure", "symbols")[name])
    return _entry(entry.pop("like")) | entry if "like" in entry else entry


def _repeated(repeat: Mapping[str, Any]) -> list[Outline]:
    return [
        [(x, y + row * repeat["pitch"]) for x, y in line]
        for row in range(repeat["count"])
        for line in repeat["lines"]
    ]


def figures_of(part: Part) -> list[Figure]:
    """One for each unit."""
    if part.kind == "header" and "columns" in part.facts:
        return [_header(int(part.facts["columns"]), int(part.facts["rows"]))]
    symbols = catalogue.entries("symbol", "symbols")
    if part.symbol not in symbols:
        raise LpuError(f"libraries/symbols has no symbol {part.symbol}, which {part.value} needs")
    return [figure(name) for name in symbols[part.symbol]]


def pins_of(part: Part, unit: int) -> list[Pin]:
    """A pinout that has no units of its own is divided as its figures divide it."""
    if any(pin.unit > 1 for pin in part.pins):
        return [pin for pin in part.pins if pin.unit == unit]
    units = {name: index for index, shape in enumerate(figures_of(part), 1) for name in shape.pins}
    return [pin for pin in part.pins if units.get(pin.name, 1) == unit]


def _box(entry: Mapping[str, Any]) -> Figure:
    """The origin is level with the first row of pins, in the middle."""
    half, pitch = entry["width"] / 2, entry.get("pitch", 1)
    rows = max(len(entry["left"]), len(entry["right"]))
    bottom = (rows - 1) * pitch + (3 if "bottom" in entry else 1)
    pins = {
        name: PinPlace(side.value[0] * (half + _BOX_PIN), row * pitch, side, _BOX_PIN)
        for side in (LEFT, RIGHT)
        for row, name in enumerate(entry[side.name.lower()])
        if name
    }
    for column, name in enumerate(entry.get("bottom", ())):
        pins[name] = PinPlace(2 * column - len(entry["bottom"]) + 1, bottom + 1, BOTTOM)
    body = _rectangle(half, -1, bottom)
    return Figure(pins, body, caption=(-half, -2.4, "left"), show=("names", "numbers"))


@cache
def _header(columns: int, rows: int) -> Figure:
    """Odd pins on the left and even pins on the right; a single column has them on the right."""
    sides = (LEFT, RIGHT)[-columns:]
    places = [
        PinPlace(2.5 * side.value[0], row * HEADER_ROW, side, 1.5)
        for row in range(rows)
        for side in sides
    ]
    return Figure(
        {str(number): place for number, place in enumerate(places, 1)},
        body=_rectangle(1, -1, (rows - 1) * HEADER_ROW + 1),
        circles=[(place.x / 5, place.y, 0.2) for place in places],
        caption=(0, -2.4, "center"),
        show=("numbers",),
    )


def _rectangle(half_width: float, top: float, bottom: float) -> Outline:
    corners = [(-half_width, top), (half_width, top), (half_width, bottom), (-half_width, bottom)]
    return [*corners, corners[0]]
