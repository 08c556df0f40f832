"""The part that would really be fitted. A maker goes by its codes, and a reader by its Value."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

from lpu_eda.errors import InputError
from lpu_eda.kicad.exported import ExportedPart
from lpu_eda.kicad.naming import LIBRARY
from lpu_eda.parts import catalogue, market
from lpu_eda.parts.part import Part
from lpu_eda.parts.resistors import DEFAULT_TOLERANCE, exact_resistor, resistor, standard_ohms
from lpu_eda.recheck.values import read_value
from lpu_eda.units import part_value, percent

_YAGEO = re.compile(r"R[CT](\d{4})([BCDFJLPW])[RK][A-E-](?:07|10|13)(\d+[RKM]\d*)L")
_GRADES = {"L": 1e-4, "P": 2e-4, "W": 5e-4, "B": 1e-3, "C": 25e-4, "D": 5e-3, "F": 0.01, "J": 0.05}


class KnownParts:
    """By part number and by LCSC code: those of the design, and then the catalogue's."""

    def __init__(self, own: Iterable[Part]) -> None:
        parts = [*map(catalogue.part, catalogue.entries("part")), *own]
        self._by_code = {code.casefold(): p for p in parts for code in (p.mpn, p.lcsc) if code}

    def get(self, code: str) -> Part | None:
        return self._by_code.get(code.casefold()) or _resistor_numbered(code.upper())

    def opamp(self, name: str) -> Part | None:
        names = {key.casefold(): key for key in catalogue.entries("part")}
        found = self.get(name) or (
            name.casefold() in names and catalogue.part(names[name.casefold()])
        )
        return found if found and found.kind == "opamp" and found.mpn else None


def _resistor_numbered(code: str) -> Part | None:
    if (yageo := _YAGEO.fullmatch(code)) and (value := read_value(yageo[3], "resistor")):
        part = exact_resistor(value.amount, _GRADES[yageo[2]])
        return replace(part, mpn=code, package=f"R_{yageo[1]}")
    return _usual_resistors().get(code)


@cache
def _usual_resistors() -> dict[str, Part]:
    return {
        code.upper(): replace(exact_resistor(one.ohms, one.tolerance), mpn=one.mpn, lcsc=one.lcsc)
        for one in market.usual_resistors()
        for code in (one.mpn, one.lcsc)
        if code
    }


def amount_of(part: Part) -> str | None:
    """The fact that a passive part's Value gives."""
    return next((name for name in ("ohms", "farads") if name in part.facts), None)


def fitted_part(old: Part, found: ExportedPart, known: KnownParts) -> tuple[Part, list[str]]:
    """`old` itself if nothing that matters has changed, and what remains in doubt."""
    named, mpn, lcsc = _named_part(old, found, known), found.field("MPN"), found.field("LCSC")
    codes = [code for code, was in ((lcsc, old.lcsc), (mpn, old.mpn)) if code and code != was]
    ordered = next((p for p in map(known.get, codes) if p and _stands_for(p, old)), None)
    if ordered and amount_of(old):
        ordered = _valued(old, ordered.facts[amount_of(old) or ""], ordered.facts.get("tolerance"))
    part = ordered or named or old
    doubts = list(_doubts(old, named, part, found, known))
    package = found.footprint.partition(":")[2]
    if old.package and found.footprint != f"{LIBRARY}:{old.package}":
        doubts.append(f"its footprint is {found.footprint or 'missing'}, not {old.package}")
    if part is old and (mpn, lcsc, package) == (old.mpn, old.lcsc, old.package):
        return old, doubts
    maker = found.field("Manufacturer")
    return replace(part, mpn=mpn, lcsc=lcsc, manufacturer=maker, package=package), doubts


def _stands_for(other: Part, old: Part) -> bool:
    is_modelled = amount_of(old) or old.kind == "opamp"
    return bool(is_modelled) and (other.kind, other.symbol) == (old.kind, old.symbol)


def _named_part(old: Part, found: ExportedPart, known: KnownParts) -> Part | None:
    """What the Value says; None where there is no model of that."""
    if found.value == old.value or old.is_through_hole or not old.is_fitted:
        return old
    if amount := amount_of(old):
        kind = "resistor" if amount == "ohms" else "capacitor"
        if (value := read_value(found.value, kind)) is None:
            examples = "4.7k, 4k7 or 10k 1%" if amount == "ohms" else "100n, 4u7 or 1nF"
            raise InputError(
                f"cannot read the Value {found.value!r} of {found.ref}; write {examples}"
            )
        return _valued(old, value.amount, value.tolerance)
    other = known.opamp(found.value.strip())
    return (old if other.mpn == old.mpn else other) if other and _stands_for(other, old) else None


def _valued(old: Part, amount: float, tolerance: float | None) -> Part:
    """Our own spelling of the value, so that no text of the user's comes near a deck."""
    facts = {**old.facts, amount_of(old) or "": amount}
    if tolerance is not None and "ohms" in facts:
        facts["tolerance"] = tolerance
    if all(math.isclose(facts[name], old.facts.get(name, -1), rel_tol=1e-12) for name in facts):
        return old
    return replace(old, value=part_value(amount), facts=facts)


def _doubts(
    old: Part, named: Part | None, part: Part, found: ExportedPart, known: KnownParts
) -> Iterator[str]:
    mpn, lcsc = found.field("MPN"), found.field("LCSC")
    if named is None:
        yield f"there is no model of {found.value!r} with these pins"
    elif not _are_alike(named, part, graded=False):
        yield f"its Value says {named.value}, but {part.value} would be ordered"
    # What exists only in simulation never had one.
    if not mpn and not lcsc and old.is_fitted and (old.mpn or not old.package):
        yield f"it has no MPN to order it by{_suggestion(part)}"
    for label, code, was in (("MPN", mpn, old.mpn), ("LCSC code", lcsc, old.lcsc)):
        sold = old if code == was else known.get(code)
        if not code or not old.is_fitted:
            continue
        if sold is None:
            yield f"what its {label} {code} orders is not known"
        elif sold.kind != old.kind or not _are_alike(sold, part, graded=True):
            yield f"its {label} {code} orders {described(sold)}{_suggestion(part)}"
        elif sold.package != (old.package or sold.package):
            yield f"its {label} {code} orders the package {sold.package}"


def _are_alike(one: Part, other: Part, *, graded: bool) -> bool:
    if not (amount := amount_of(one)):
        return one.mpn == other.mpn
    names = (amount, "tolerance") if graded and amount == "ohms" else (amount,)
    return all(math.isclose(one.facts[n], other.facts.get(n, -1), rel_tol=1e-9) for n in names)


def _suggestion(part: Part) -> str:
    if part.kind != "resistor" or part.facts["ohms"] not in standard_ohms(1, 1e7):
        return ""
    usual = resistor(part.facts["ohms"], min(part.facts["tolerance"], 0.01))
    return f" ({described(usual)} is {usual.mpn})"


def described(part: Part) -> str:
    is_graded = amount_of(part) == "ohms" and "tolerance" in part.facts
    return f"{part.value} {percent(part.facts['tolerance'])}" if is_graded else part.value


def added_part(found: ExportedPart, known: KnownParts) -> tuple[Part, list[str]]:
    """Of kind `test_point` if it can load nothing, and `unknown` if it has no model."""
    letters, mpn, lcsc = found.ref.rstrip("0123456789"), found.field("MPN"), found.field("LCSC")
    package = found.footprint.partition(":")[2]
    is_loose = len(set(found.nets.values())) < 2
    is_plain = re.fullmatch(r"[RC](_Small)?(_US)?", found.symbol)
    if is_plain and found.nets.keys() == {"1", "2"} and not is_loose:
        like = exact_resistor(1, DEFAULT_TOLERANCE) if found.symbol[0] == "R" else _capacitor()
        return fitted_part(replace(like, value="", package=""), found, known)
    kind = "test_point" if is_loose and not (mpn or lcsc) else "unknown"
    maker = found.field("Manufacturer")
    part = Part(kind, letters, found.value, mpn, maker, "", found.symbol, package, (), lcsc)
    return part, [] if is_loose else ["there is no model of it"]


def _capacitor() -> Part:
    return replace(catalogue.part("100n"), mpn="", lcsc="", facts={"farads": 1.0})
