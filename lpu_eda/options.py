"""Everything a user can choose about a fixed design, with the defaults."""

import math
import os
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, fields
from numbers import Real
from pathlib import Path
from typing import Any, TypeVar

from lpu_eda.errors import InputError

Kind = TypeVar("Kind")
Number = TypeVar("Number", int, float)

CELLS = ("resistor", "memristor")
COLUMN_SUMS = ("host", "parallel", "mvm")
DESIGNS = ("proposed", "preliminary")
ENGINES = ("auto", "nodal")
PLACEMENTS = ("auto", "grid", "packed")
SCALINGS = ("auto", "none", "diagonal")
FILE_OPTIONS = ("device", "opamp_model", "stock")


class _DefaultText(str):
    """Tells a default from the same value given on purpose, also through `replace`."""


class _DefaultNumber(float):
    """The same for a number."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """Choices for a fixed design. Each field is the command-line flag of the same name."""

    design: str = "proposed"
    beta: float | None = None
    """Use the paper's scaled-identity D with this factor instead of its minimal D."""
    scaling: str = _DefaultText("auto")
    max_conductance: float = _DefaultNumber(1e-3)
    """Siemens that the largest diagonal entry may become."""
    opamp: str = _DefaultText("OPA4197")
    opamp_model: Path | None = None
    """A vendor's SPICE subcircuit to simulate in place of our model."""
    tolerance: float = _DefaultNumber(0.001)
    """Resistor grade as a fraction, used wherever the value is made in it."""
    tighten: tuple[str, ...] = ()
    """References of resistors to order in the best grade that their value is made in."""
    exact: bool = False
    """Simulate with resistors of exactly the wanted value, which cannot be ordered."""
    adcs: int = 0
    max_error: float = 0.01
    engine: str = "auto"
    """`auto` is ngspice wherever it is installed and quick enough; `nodal` never starts it."""
    samples: int = 200
    seed: int = 0
    driven: bool = False
    """Solder in A alone, and let converters drive b and read x."""
    stock: Path | None = None
    """A list of the parts that can be had."""
    optimize: bool = False
    """Find the cheapest design that meets `max_error`, changing only what was not given."""
    placement: str = "auto"
    cells: str = "resistor"
    arrays: int = 1
    """Memristor arrays in parallel, each programmed to the remainder of those before it."""
    device: Path | None = None
    """The memristor: a name from the catalogue, or a TOML file."""
    column_sums: str = "host"

    def __post_init__(self) -> None:
        """Checks each value, and keeps it in the plain type that JSON can hold."""
        for name, choices in _CHOICES.items():
            require_choice(_flag(name), getattr(self, name), choices)
        plain: dict[str, Any] = {
            name: as_number(_flag(name), getattr(self, name), *limits)
            for name, limits in _NUMBERS.items()
            if self.is_given(name) and (name != "beta" or self.beta is not None)
        }
        plain |= {name: as_switch(_flag(name), getattr(self, name)) for name in _SWITCHES}
        for name in FILE_OPTIONS:
            if (file := getattr(self, name)) is not None:
                plain[name] = as_path(_flag(name), file)
        plain["tighten"] = _references(self.tighten)
        require_type(self.opamp, str, "--opamp is the name of an op-amp")
        for name, value in plain.items():
            object.__setattr__(self, name, value)
        if self.beta is not None and self.design != "proposed":
            raise InputError("--beta applies to the proposed design only")

    def is_given(self, name: str) -> bool:
        """False for an `opamp`, `tolerance`, `scaling` or `max_conductance` that was left out."""
        return not isinstance(getattr(self, name), _DefaultText | _DefaultNumber)

    def as_record(self) -> dict[str, Any]:
        """A file goes by its name alone, as its folder means nothing on another computer."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return values | {name: values[name].name for name in FILE_OPTIONS if values[name]}


_CHOICES = {
    "cells": CELLS,
    "column_sums": COLUMN_SUMS,
    "design": DESIGNS,
    "engine": ENGINES,
    "placement": PLACEMENTS,
    "scaling": SCALINGS,
}
_NUMBERS: dict[str, tuple[Any, float, float]] = {
    "adcs": (int, 0, math.inf),
    "arrays": (int, 1, 5),
    "beta": (float, 0.5, 1000),
    "max_conductance": (float, 1e-5, 2e-2),
    "max_error": (float, 1e-15, math.inf),
    "samples": (int, 1, 1_000_000),
    "seed": (int, 0, math.inf),
    "tolerance": (float, 0, 1),
}
_SWITCHES = ("driven", "exact", "optimize")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _references(given: object) -> tuple[str, ...]:
    names = given.replace(",", " ").split() if isinstance(given, str) else given
    wanted = "--tighten takes references such as R1,R2"
    if not isinstance(names, Iterable):
        raise InputError(f"{wanted}; got {given!r}")
    return tuple(require_type(name, str, wanted).upper() for name in names)


def require_type(value: object, kind: type[Kind], requirement: str) -> Kind:
    if not isinstance(value, kind):
        raise InputError(f"{requirement}; got {type(value).__name__}")
    return value


def require_choice(flag: str, value: object, choices: tuple[object, ...]) -> None:
    if not isinstance(value, Hashable) or value not in choices:
        raise InputError(f"{flag} must be one of {', '.join(map(str, choices))}; got {value!r}")


def require_range(flag: str, value: float, low: float, high: float) -> None:
    if not isinstance(value, Real) or isinstance(value, bool):
        raise InputError(f"{flag} must be a number; got {value!r}")
    if not low <= value <= high or value == math.inf:
        wanted = f"at least {low:g}" if math.isinf(high) else f"from {low:g} to {high:g}"
        raise InputError(f"{flag} must be {wanted}; got {value:g}")


def as_number(flag: str, value: Any, kind: type[Number], low: float, high: float) -> Number:
    """Takes NumPy's numbers too, and a whole number that is written as 1e3."""
    require_range(flag, value, low, high)
    if kind is int and value != int(value):
        raise InputError(f"{flag} must be a whole number; got {value:g}")
    return kind(value)


def as_switch(flag: str, value: object) -> bool:
    require_choice(flag, value, (True, False))
    return bool(value)


def as_path(what: str, value: object) -> Path:
    """With `~` expanded, as a shell would have done."""
    if not isinstance(value, str | os.PathLike) or not (text := os.fsdecode(value)) or "\0" in text:
        raise InputError(f"{what} must be a path; got {value!r}")
    # Unlike Path.expanduser, this leaves alone a name such as `~$lock.xlsx`.
    return Path(os.path.expanduser(text))  # noqa: PTH111
