"""The few plain lines that the terminal and the plugin show."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from lpu_eda.units import counted, listed, percent, quantity

_MOST_UNKNOWNS = 8
_MOST_CHANGES = 10
_NOUNS = {
    "resistor": ("resistor",),
    "resistor network": ("resistor_network",),
    "memristor": ("memristor",),
    "capacitor": ("capacitor",),
    "diode": ("diode",),
    "chip": (),
    "connector": ("header", "connector"),
}
_ENGINES = {"ngspice": "ngspice", "nodal": "the built-in nodal model"}


def summary_lines(record: dict[str, Any]) -> list[str]:
    parts = _outcome, _refinement, _input, _hardware, price_rows, _checks, _remarks
    return labelled_lines(row for part in parts for row in part(record))


def labelled_lines(rows: Iterable[tuple[str, str]]) -> list[str]:
    return [f"{label:<10}{text}" for label, text in rows]


def vector_text(
    values: Iterable[float], digits: int, labels: Sequence[str] = (), most: int | None = None
) -> str:
    entries = [f"{value:.{digits}g}" for value in values]
    if labels:
        entries = [
            f"{_printable(label)}: {text}" for label, text in zip(labels, entries, strict=True)
        ]
    more = f", ... ({len(entries)} in all)" if most and len(entries) > most else ""
    return f"[{', '.join(entries[:most])}{more}]"


def _printable(text: str) -> str:
    """A label from a file must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def account_rows(cost: dict[str, Any], passes: int) -> list[tuple[str, str]]:
    """The cost of one whole solve, on the board and on this computer."""
    alone, bound = cost["host_iterations"], "under " if cost["scipy_is_bound"] else ""
    host = f"need {counted(alone, 'iteration')}" if alone is not None else "do not converge"
    energy = f" and {quantity(cost['joules'], 'J', 2)}" if cost["joules"] else ""
    return [
        (
            "Work",
            f"{counted(passes, 'pass', 'passes')} and {counted(cost['readings'], 'reading')}; "
            f"without the board, conjugate gradients {host}",
        ),
        (
            "Time",
            f"about {quantity(cost['seconds'], 's', 2)}{energy} on a real board: "
            f"{quantity(cost['converting_s'], 's', 2)} to settle and convert, "
            f"{quantity(cost['link_s'], 's', 2)} on the serial link",
        ),
        (
            "SciPy",
            f"takes {bound}{quantity(cost['scipy_s'], 's', 2)} on this computer, or {bound}"
            f"{quantity(cost['scipy_joules'], 'J', 2)} at {cost['computer_watts']:g} W. "
            + _winner(cost),
        ),
    ]


def _winner(cost: dict[str, Any]) -> str:
    ratio = cost["seconds"] / cost["scipy_s"]
    if ratio <= 1:
        return "The board is no slower."
    # To one digit, and downwards where it is a bound.
    step = 10 ** math.floor(math.log10(ratio))
    rounded = step * (math.floor if cost["scipy_is_bound"] else round)(ratio / step)
    times = f"{'over' if cost['scipy_is_bound'] else 'about'} {rounded:,.0f} times"
    also = " and takes less energy" if (cost["joules"] or 0) > cost["scipy_joules"] else ""
    return f"The computer wins: it is {times} faster{also}."


def _outcome(record: dict[str, Any]) -> Iterator[tuple[str, str]]:
    how = "" if record["error"] is None else f", simulated in {_ENGINES[record['engine']]}"
    yield "Verdict", record["verdict"] + how
    yield from (("", reason) for reason in record["reasons"])
    if record["error"] is None:
        return
    x = vector_text(record["x"], 5, record.get("labels", ()), _MOST_UNKNOWNS)
    sample = " for a sample system" if record.get("kind") == "programmable" else ""
    yield "Solution", f"x = {x}{sample}"
    error = f"{percent(record['error'])} nominal"
    if spread := record["monte_carlo"]:
        median, p95 = (_percent_or_none(spread[key]) for key in ("median", "p95"))
        error += f"; with tolerances {median} median, {p95} at the 95th percentile"
    yield "One pass" if record.get("refinement") else "Error", error
    settling = record["settling_s"]
    damping = record.get("damping")
    ringing = f"; least damping {damping['ratio']:.2f}" if damping and damping["ratio"] else ""
    yield "Settling", "never" if settling is None else quantity(settling, "s") + ringing


def _refinement(record: dict[str, Any]) -> Iterator[tuple[str, str]]:
    refined = record.get("refinement") or {}
    if refined.get("account"):
        passes = counted(refined["passes"], "pass", "passes")
        yield "Refined", f"`lpu-eda solve` reaches an error of {refined['error']:.1g} in {passes}"
        yield from account_rows(refined["account"], refined["passes"])


def _input(record: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if record.get("read"):
        yield "Read", record["read"]


def _percent_or_none(fraction: float | None) -> str:
    return "unbounded" if fraction is None else percent(fraction)


def part_counts(parts: Mapping[str, int]) -> str:
    """Bare test pads are not counted, and whatever has no name here is a chip."""
    counts = {noun: sum(parts.get(kind, 0) for kind in kinds) for noun, kinds in _NOUNS.items()}
    counts["chip"] = sum(parts.values()) - sum(counts.values()) - parts.get("test_point", 0)
    return ", ".join(counted(count, noun) for noun, count in counts.items() if count)


def _hardware(record: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if parts := record.get("parts"):
        active = counted(record["active_elements"], "active element")
        yield "Parts", f"{part_counts(parts)}; {active}"
    if board := record.get("board"):
        size = f"{board['width_mm']:.0f} x {board['height_mm']:.0f} mm, {board['layers']} layers"
        ready = f"ready for {board['fabricator']}" if record["orderable"] else "no files to order"
        if record["orderable"] and not record.get("options", {}).get("stock"):
            ready += ", if its parts are in stock"
        yield "Board", f"{size}; {ready}"


def price_rows(record: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if not (cost := record.get("cost")):
        return
    service = f", {cost['assembly']} assembly" if cost["assembly"] else ""
    order = f"{counted(cost['boards'], 'board')} at {cost['fabricator']}{service}"
    yield "Price", f"about ${cost['usd']:,.0f} for {order}"
    items = (
        f"{line['item']} {_dollars(line['usd'])}{' (a guess)' if line['guessed'] else ''}"
        for line in cost["lines"]
    )
    yield "", f"{', '.join(items)}; without {listed(cost['left_out'])}"


def _dollars(usd: float) -> str:
    return f"${usd:,.0f}" if round(usd) else "under $1"


def _checks(record: dict[str, Any]) -> Iterator[tuple[str, str]]:
    groups = defaultdict(list)
    for check in record.get("checks", ()):
        why = f" ({check['detail']})" if check["status"] == "not run" else ""
        groups[check["status"].capitalize(), why].append(check["name"])
    for (status, why), names in groups.items():
        yield status, ", ".join(names) + why


def _remarks(record: dict[str, Any]) -> Iterator[tuple[str, str]]:
    changes = record["changes"]
    yield from (("Changed", change) for change in changes[:_MOST_CHANGES])
    if len(changes) > _MOST_CHANGES:
        yield "Changed", f"and {len(changes) - _MOST_CHANGES} more; --json lists them all"
    yield from (("Advice", advice["text"]) for advice in record["advice"])
    yield from (("Note", note) for note in record["notes"])
