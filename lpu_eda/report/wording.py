"""How the datasheet writes its numbers. `None` in a record is a figure that does not exist."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from markupsafe import Markup

from lpu_eda.report.summary import account_rows, part_counts
from lpu_eda.units import counted, listed, percent, quantity

_NONE = "–"
# A flag's value is a number, a name in capitals or `auto`. Any other word goes on the sentence.
_CODE = re.compile(r"(`[^`]+`|(?<!\S)--[a-z][a-z-]*(?: (?:\d[\d.e-]*|[A-Z][A-Z\d]+|auto)\b)?)")


def _signed(text: str) -> str:
    return text.replace("-", "−")


def error(fraction: float | None) -> str:
    if fraction is None:
        return "unbounded"
    return "under 0.0001%" if 0 < fraction < 1e-6 else percent(fraction)


def right_digits(fraction: float) -> str:
    """An error that is too small for a percentage, as the digits that are right."""
    return (
        f"{min(int(-math.log10(fraction or 1e-15)), 15)} digits"
        if fraction < 1e-3
        else error(fraction)
    )


def amount(value: float | None, unit: str, digits: int = 3) -> str:
    if value is None:
        return _NONE
    return _signed(quantity(value, unit, digits)).replace(" ", "\N{NO-BREAK SPACE}")


def number(value: float | None, digits: int = 6) -> str:
    return _NONE if value is None else _signed(f"{value + 0.0:.{digits}g}")


def volts(value: float | None) -> str:
    """To a tenth of a millivolt, as a bench meter shows it."""
    if value is None:
        return _NONE
    return _signed(f"{value:+.4f}") if round(value, 4) else "0"


def first_few(items: Sequence[str], most: int = 6) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def signal(net: str) -> str:
    """`host/sclk_pin` is SCLK."""
    return net.rpartition("/")[2].removesuffix("_pin").upper() if "/" in net else net


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def with_code(text: str) -> Markup:
    """Sets commands in backticks, and flags with their values, as code."""
    pieces = enumerate(_CODE.split(text))
    code = Markup("<code>{}</code>")
    return Markup().join(
        code.format(each.strip("`")) if index % 2 else each for index, each in pieces
    )


FILTERS: dict[str, Callable[..., Any]] = {
    function.__name__: function
    for function in (
        account_rows,
        amount,
        counted,
        right_digits,
        error,
        first_few,
        listed,
        number,
        part_counts,
        sentence,
        signal,
        volts,
        with_code,
    )
}
