"""Numbers as engineers write them."""

import math
from collections.abc import Sequence

BOLTZMANN = 1.380649e-23
_PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}


def _split(value: float, digits: int) -> tuple[str, str]:
    rounded = float(f"{value:.{digits}g}")
    if rounded == 0 or not math.isfinite(rounded):
        return f"{abs(rounded) if rounded == 0 else rounded:g}", ""
    exponent = 3 * math.floor(math.log10(abs(rounded)) / 3)
    exponent = min(max(exponent, min(_PREFIXES)), max(_PREFIXES))
    return f"{rounded / 10.0**exponent:.{max(digits, 3)}g}", _PREFIXES[exponent]


def quantity(value: float, unit: str, digits: int = 3) -> str:
    """`quantity(4.7e-6, "s")` is `4.7 µs`."""
    number, prefix = _split(value, digits)
    return f"{number} {prefix}{unit}"


def part_value(value: float) -> str:
    """A Value field that KiCad and SPICE both read: `4.99k`, `1M`, `100n`, `10u`."""
    return "".join(_split(value, 15)).replace("µ", "u")


def percent(fraction: float) -> str:
    """Two significant digits, and no exponent for the sizes that real parts give."""
    if abs(fraction) >= 0.995 and math.isfinite(fraction):
        return f"{100 * fraction:.0f}%"
    return f"{100 * fraction:.2g}%"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], last: str = "and") -> str:
    """`a, b and c`."""
    return f"{', '.join(names[:-1])} {last} {names[-1]}" if len(names) > 1 else "".join(names)
