"""What can be had: a user's stock list, or without one what is usually on sale."""

import math
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from pathlib import Path

from lpu_eda.errors import InputError
from lpu_eda.parts import catalogue, market
from lpu_eda.parts.offer import Offer, base_number, same_maker
from lpu_eda.parts.part import Part
from lpu_eda.parts.resistors import exact_resistor, resistor
from lpu_eda.parts.stock_file import read_offers
from lpu_eda.units import part_value, percent

BOARDS = 2
"""The smallest order, for which there must be enough."""
LOADING_USD = 3.0
"""About what one more line of the BOM costs, for weighing parts before there is a price."""
# An assembler loses a few small parts from each reel, and stock runs down before the order.
_SPARE_PIECES = 20
_RESISTOR_PACKAGE = re.compile(r"|R?_?0603(?!\d|x).*|1608 ?M.*", re.IGNORECASE)


class Stock:
    def __init__(self, offers: Iterable[Offer], name: str = "") -> None:
        self.name = name
        """The list's file name; empty where there is no list."""
        self.offers = _merged(offers)
        self.resistors: dict[float, list[Offer]] = defaultdict(list)
        """Those that fit the board, by their ohms."""
        self.chips: dict[str, list[Offer]] = defaultdict(list)
        """All other parts, by their number without its packing."""
        for offer in self.offers:
            if offer.ohms and _RESISTOR_PACKAGE.fullmatch(offer.package):
                self.resistors[offer.ohms].append(offer)
            elif not offer.ohms and offer.mpn:
                self.chips[base_number(offer.mpn)].append(offer)
        self.resistors, self.chips = dict(self.resistors), dict(self.chips)

    @property
    def for_chips(self) -> "Stock":
        """A drawer of resistors says nothing about chips, so those are taken to be on sale."""
        return self if self.chips else _usual_stock()

    def resistor(self, ohms: float, tolerance: float, count: int = 1) -> Offer | None:
        """The cheapest offer of `count` a board, in this grade or a better one."""
        offers = (o for o in self.resistors.get(ohms, ()) if o.tolerance <= tolerance)
        return cheapest(offers, count)

    def equals(self, part: Part) -> Iterator[list[tuple[Offer, Part]]]:
        """The offers that can stand for a part, each with what it makes of it. Best group first."""
        if part.kind == "resistor":
            offers = self.resistors.get(part.facts["ohms"], ())
            good = [offer for offer in offers if offer.tolerance <= part.facts["tolerance"]]
            yield [(offer, resistor_part(offer)) for offer in good]
            return
        if not self.name:
            usual = market.usual_offer(part)
            yield [(usual, _sold_as(part, usual))] if usual else []
            return
        known = catalogue.entries("equivalent").get(part.mpn, {})
        others = (replace(part, value=other["mpn"], **other) for other in known.get("parts", ()))
        for equal in (part, *others):
            offers = self.chips.get(base_number(equal.mpn), ())
            own = [offer for offer in offers if same_maker(offer.manufacturer, part.manufacturer)]
            copies = [offer for offer in offers if offer.package in known.get("any_maker", ())]
            yield [(offer, _sold_as(equal, offer)) for offer in own + copies]

    def offer_of(self, part: Part) -> Offer | None:
        """The row that a part was taken from."""
        if part.kind != "resistor" and not self.name:
            return market.usual_offer(part)
        return self._by_number.get((part.mpn, part.lcsc))

    @cached_property
    def _by_number(self) -> dict[tuple[str, str], Offer]:
        return {(_number_of(offer), offer.lcsc): offer for offer in self.offers}


def stock_of(file: str | os.PathLike[str] | None) -> Stock:
    """The list in a file, or for None what is usually on sale."""
    if file is None:
        return _usual_stock()
    try:
        status = Path(file).stat()
    except OSError as error:
        raise InputError(f"cannot read the stock list {file}: {error.strerror}") from None
    return _listed_stock(Path(file), (status.st_ino, status.st_mtime_ns, status.st_size))


@cache
def _usual_stock() -> Stock:
    return Stock(market.usual_resistors())


@lru_cache(maxsize=4)
def _listed_stock(file: Path, _version: object) -> Stock:
    stock = Stock(read_offers(file), file.name)
    if not any(offer.pieces for offers in stock.resistors.values() for offer in offers):
        raise InputError(
            f"the stock list {file} has no resistor in stock in the board's size, 0603"
        )
    return stock


def unit_usd(offer: Offer) -> float:
    if offer.usd is not None:
        return offer.usd
    return market.guessed_resistor_usd(offer.tolerance) if offer.ohms else 0.0


def cheapest(offers: Iterable[Offer], count: int) -> Offer | None:
    """Of those with enough for `count` a board. One that would be left almost empty comes last."""
    pieces = BOARDS * count

    def rank(offer: Offer) -> tuple[bool, float, float]:
        usd = pieces * unit_usd(offer) + LOADING_USD * offer.has_fee
        tight = offer.pieces < pieces + _SPARE_PIECES and bool(offer.ohms)
        return (
            offer.is_scarce or bool(market.unusual_drift(offer)),
            usd + LOADING_USD * tight,
            -offer.pieces,
        )

    return min((offer for offer in offers if offer.pieces >= pieces), key=rank, default=None)


@lru_cache(maxsize=10_000)
def resistor_part(offer: Offer) -> Part:
    is_listed = math.isfinite(offer.pieces)
    if not is_listed and (usual := resistor(offer.ohms, offer.tolerance)).mpn == offer.mpn:
        return replace(usual, lcsc=offer.lcsc)
    plain, drift = exact_resistor(offer.ohms, offer.tolerance), market.unusual_drift(offer)
    return replace(
        plain,
        facts={**plain.facts, "drift_per_kelvin": drift} if drift else plain.facts,
        mpn=_number_of(offer),
        manufacturer=offer.manufacturer,
        lcsc=offer.lcsc,
        description=f"Resistor, {percent(offer.tolerance)}",
    )


def _number_of(offer: Offer) -> str:
    """A drawer's resistor has no part number, so it is ordered by its description."""
    return offer.mpn or f"{part_value(offer.ohms)} {percent(offer.tolerance)} 0603"


def _sold_as(part: Part, offer: Offer) -> Part:
    maker = offer.manufacturer or part.manufacturer
    return replace(part, mpn=offer.mpn, manufacturer=maker, lcsc=offer.lcsc)


def _merged(offers: Iterable[Offer]) -> list[Offer]:
    """Two bins of one resistor add up. A row that repeats an LCSC code is the same reel again."""
    pieces: dict[Offer, float] = defaultdict(int)
    for offer in offers:
        key = replace(offer, pieces=0)
        pieces[key] = offer.pieces + (0 if offer.lcsc else pieces[key])
    return [replace(key, pieces=count) for key, count in pieces.items()]
