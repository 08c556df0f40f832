"""What is known about one orderable part."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Pin:
    number: str
    name: str
    kind: str
    """KiCad's electrical type, such as `input`, `power_in` or `no_connect`."""
    unit: int = 1


@dataclass(frozen=True, slots=True)
class Part:
    kind: str
    """`resistor`, `capacitor`, `opamp`, `reference`, `header` and so on."""
    prefix: str
    value: str
    mpn: str
    """The manufacturer's part number; empty for a part that exists only in simulation."""
    manufacturer: str
    description: str
    symbol: str
    package: str
    pins: tuple[Pin, ...] = field(compare=False)
    lcsc: str = ""
    facts: Mapping[str, float] = field(default_factory=dict, compare=False)
    """Figures in SI units, such as `ohms`, `tolerance` or `gbw_hz`."""
    unconfirmed: tuple[str, ...] = ()
    """What no source has confirmed, worded for the list of things to check before ordering."""

    @property
    def is_fitted(self) -> bool:
        """A test point is only copper, so there is nothing to buy or place."""
        return self.kind != "test_point"

    @property
    def is_through_hole(self) -> bool:
        return self.kind in ("header", "connector")

    def pin(self, name: str, unit: int | None = None) -> Pin:
        for pin in self.pins:
            if pin.name == name and unit in (None, pin.unit):
                return pin
        raise KeyError(f"{self.value} has no pin {name}")

    @property
    def amplifier_units(self) -> list[int]:
        return sorted(pin.unit for pin in self.pins if pin.name == "+")
