"""The one rule for text beside the numbers: it is skipped only if it cannot change them."""

import re
from collections.abc import Iterable

from lpu_eda.errors import InputError
from lpu_eda.readers.found import quoted

CUT = "the matrix was printed with entries left out. Save it to a file, as CSV for instance"
_ELLIPSES = r"(?<![^\s,;])(?:\.{2,4}|[…⋯⋮⋱]+|\\[cvdl]?dots)(?![^\s,;])"
_ELLIPSIS = re.compile(_ELLIPSES)
_CUT = re.compile(r"\d more (?:row|col|line|var|entr)|\b(?:omitted|truncated)\b|⋮|⋱", re.I)
_POWER = r"(?:10 ?(?:\^|\*\*) ?[{(]?[-+−]?\d|10[⁻⁺]?[⁰¹²³⁴-⁹]|1(?:[.,]0*)?[ed][-+]?\d)"
_ROUND = rf"(?:{_POWER}|1(?:[ ,.']?000|00)+0?(?![.,]?\d)|0?[.,]0*1\b)"
_TIMES = r"(?:[×·∙⋅]|(?<!\*)\*(?!\*)|\\times|\\cdot)"


def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns), re.IGNORECASE)


# Suspect wherever they stand.
_FACTOR = _any_of(
    rf"[\w)\]}}] ?{_TIMES}[\s(\[{{]*$",  # EA/L *
    rf"(?<!^){_TIMES} ?[-+(]?\.?\d|^[×·/] ?\d|(?<![a-z])\d ?{_TIMES}|\d x$",  # × 2
    rf"(?:(?<![a-z])x|[/÷]|^\*|\b(?:in|per|units of|multiples of)\b) ?{_ROUND}",  # in 1000
    r"(?<![a-z])x \d+(?:[.,]\d+)?\W*$|(?<![\w.])x?e[-+]\d",  # x 2.5, E-3
    rf"[(\[] ?(?:{_ROUND}|x ?\d+[.,]\d)|\b000s\b|'000",  # [10^3 N]
    r"\b(?:thousand|million|billion|tausend|milli[ae]r|mio\b|basis points|ppm\b)",
    r"(?-i:\bbps?\b)",
)
# Suspect in a sentence, but not in a label such as `Factor 2`.
_SCALED = _any_of(
    r"\b(?:(?:re|pre)?(?:scal(?:e|ed|ing)|multipl\w+|divided?|divisor)(?: ?_?factor)?"
    r"|factor|\w*faktor|facteur|times|exponent)\b(?:\W+(?:is|of|by|with|all|values|entries))*"
    r"[\s:=,(]*[-+]?\.?(?!1(?:\.0*)?(?![\d.,e/])|\dD\b)\d",
    r"\b(?:multipl(?:y|ied)|divided?|scaled)\b.*\bby\b|(?<!\w)x\d\d+\b",
)
# Suspect in a title, but not in a comment.
_CODE = _any_of(
    r"^\w+ ?= ?(?:-\W*$|[^=]*[*/^])|^\w ?= ?[a-z]\w*$|\\frac",  # K = EA/L
    r"^\w+ ?= ?(?!\\left|\\begin|[\w.]*(?:array|matrix)\b)[^\s\[(].*(?:\[\W*$|\\begin)",  # K = k [
    r"^\w+[(\[][\d, :]+[)\]] ?[-+*/]?=|^\w+ ?[-+*/]=",  # K(1,1) = 5
    r"^[\])}]+ ?\.?['*/^+-]|[\d.] ?(?:\\begin|\\left|\[$)",  # ] / 2
)
# A thousand or its like, but not in `1000 days`.
_ROUND_NUMBER = _any_of(
    rf"(?<![\w.,])(?:{_POWER}|(?<!= )(?!100\b|0?[.,]0?1\b){_ROUND}(?![- ]?[^\W\d]{{3}}))"
)
_VALUE = r"\d+(?:[.,]\d+)?(?:e[-+]?\d+)?"
# A comma may have been taken as a separator, so a clause also begins after a number.
_CLAUSE = r"(?:^|(?<=[,;:(\d])|(?<=\bat)|(?<=\bfor)) ?\b"
_STATE = r"(?:time|frequency|temperature)"
# The conditions of a run, whose numbers may be round and are no factors.
_CONDITION = _any_of(
    rf"{_CLAUSE}(?:dt|time ?step|iterations?|[ar]?tol|tolerance|residual(?= ?=))[ :=]+{_VALUE}",
    rf"{_CLAUSE}(?:{_STATE} ?= ?{_VALUE}|t ?= ?{_VALUE} ?s\b)",
    rf"\bat {_VALUE} ?(?-i:[mµμun]?s|[kMG]?Hz|K|°C|rpm)\b",
)
# Above a list, this may instead be the heading and the unit of its numbers.
_STATE_OR_UNIT = _any_of(rf"{_CLAUSE}{_STATE}[ :]+{_VALUE}")
_PERCENT = _any_of(r"(?<![\d%])(?<!\d )[%‰](?!%)|\b(?:per ?cent|pct\b|prozent)")
# What has numbers or signs in it, and is harmless.
_PLAIN = _any_of(
    r"(?<![\w.^])(\d+) ?[x×*] ?(?:\1|\d|[2-9]\d|1[1-9]\d*)(?![\d.,]?\d|[e^])",  # 3 x 3
    r"\w://\S+|\d+ of \d+",
    r"\b(?:page|node|case|run|step|mode|model|table|p|no\.?|nr\.?) ?\d+(?! of)\b",
)
_COUNTED = re.compile(r"\b(?:x|fa[ck]tor ?)\d+\b", re.IGNORECASE)
_DATE = re.compile(
    r"\d{1,4}([-/.])\d\d?\1\d{1,4}(?:[T ]?\d\d?:\d\d[:\d.]*Z?)?|\d\d?:\d\d(?::\d\d)?"
)
_WORD = re.compile(r"[^\W\d_]{2}")
_LONGEST = 400

_PREFIX = "(?:[GMkKcmuµμnp]|(?i:giga|mega|kilo|centi|milli|micro))?"
_QUANTITIES = {
    "force": rf"{_PREFIX}(?:N|(?i:newtons?))|daN|(?i:kn|lbf?s?|kips?|[kt]g?f|tons?|tonnes?)|kg|t",
    "length": rf"{_PREFIX}m|ft|inch",
    "pressure": rf"{_PREFIX}Pa|m?bar|[pk]si",
    "current": rf"{_PREFIX}(?:A|(?i:amps?|amperes?))",
    "voltage": rf"{_PREFIX}(?:V|(?i:volts?))",
    "power": rf"{_PREFIX}(?:W|(?i:watts?))",
    "energy": rf"{_PREFIX}(?:J|Wh)",
    "conductance": rf"{_PREFIX}S",
    "resistance": rf"{_PREFIX}(?:Ω|Ω|(?i:ohms?))",
    "frequency": rf"{_PREFIX}Hz",
    "time": r"[muµμn]s|sec|min",
    **{name: rf"[kKmM]?{name}[kKmM]?" for name in ("USD", "EUR", "GBP", "CHF", r"\$", "€", "£")},
}
_SIMPLE = "|".join(f"(?:{pattern})" for pattern in _QUANTITIES.values())
_UNIT = re.compile(
    rf"(?:{_SIMPLE})(?:[-·*. /]?(?:{_PREFIX}m|in|ft|rad|s|K|V)(?:\^?[23²³])?){{0,2}}"
)
# A compound unit has signs in it that would pass for arithmetic.
_UNIT_WORDS = re.compile(
    rf"(^|[\s(\[=])(?:{_SIMPLE})[·*/](?:{_PREFIX}m|in|ft|rad|s|K|V)\b(?:\^\d)?"
)
_BRACKETED = re.compile(r".*?[(\[]([^()\[\]]+)[)\]]|.*[ _]in[ _](\S+)|.*\S[ _](\S\S+)")
MULTIPLES = re.compile(r"[kKMGmuµμnp]|[Mm]n|[Bb]n|[eE]\d+")


class UnaccountedError(InputError):
    """The file says something about its numbers that cannot be applied to them."""


def require_harmless(
    text: str, place: str, *, comment: bool = False, percent: bool = False, matrix: bool = False
) -> None:
    """For a title, a footer or a heading.

    With `percent`, the numbers have their own % signs. With `matrix`, they are not a mere list.
    """
    text = " ".join(text[: 10 * _LONGEST].split())
    plain = _plain(text)
    if _CUT.search(text) or (_ELLIPSIS.search(text) and not _WORD.search(text)):
        raise UnaccountedError(f"{place} has {quoted(text)}: {CUT}")
    unexplained = _CONDITION.sub(" ", _STATE_OR_UNIT.sub(" ", text) if matrix else text)
    if _SCALED.search(plain) or (
        not comment and (_CODE.search(plain) or _ROUND_NUMBER.search(_plain(unexplained)))
    ):
        raise _factor_error(text, place)
    if not comment or "=" not in plain or not _WORD.search(plain.partition("=")[2]):
        require_label(text, place, percent, plain)


def require_label(text: str, place: str, percent: bool = False, plain: str | None = None) -> None:
    """For the name of a row or column, which may well be `Factor 1` or `x100`."""
    if plain is None and _ELLIPSIS.search(text[:_LONGEST]):
        raise UnaccountedError(f"{place} is {quoted(text)}: {CUT}")
    if plain is None:
        plain = _UNIT_WORDS.sub(r"\1", _COUNTED.sub("", text[:_LONGEST])).rstrip("* ")
    if _FACTOR.search(plain):
        raise _factor_error(text, place)
    if not percent and _PERCENT.search(plain):
        raise UnaccountedError(
            f"{place} has {quoted(text)}, which speaks of percent, but the numbers have no % sign. "
            "Write each as 1.5% or as 0.015, and take the percent out of that text"
        )


def _factor_error(text: str, place: str) -> UnaccountedError:
    return UnaccountedError(
        f"{place} has {quoted(text)}, which may be a factor or change the numbers, and nothing is "
        "calculated. Write the final numbers, and delete that text"
    )


def _plain(text: str) -> str:
    """Without what is harmless. `x1 x2 ... x100` and `Factor 1, Factor 2` are names."""
    text = _PLAIN.sub("", _DATE.sub("", _UNIT_WORDS.sub(r"\1", text)))
    numbers = {re.sub(r"\D", "", name) for name in _COUNTED.findall(text)}
    return (_COUNTED.sub("name", text) if len(numbers) > 1 else text).strip()[:_LONGEST]


def has_words(text: str) -> bool:
    """As a title has, and a row of numbers that could not be read has not."""
    words = (word for word in _DATE.sub("date", text).split() if not re.search(r"\d", word))
    return any(_WORD.search(word) and not unit_in(word) for word in words)


def unit_in(text: str) -> str | None:
    """`kN`, `[kN]`, `Fx (kN)` and `Fx_kN` all give `kN`."""
    if len(text) > _LONGEST:
        return None
    inner = _BRACKETED.fullmatch(text)
    unit = next(filter(None, inner.groups())).strip() if inner else text
    return next((each for each in (text, unit) if _UNIT.fullmatch(each)), None)


def require_one_unit(units: Iterable[tuple[str, str]], alike: bool = False) -> None:
    """Of pairs of a unit and its place. A force may stand beside a moment, but not kN beside N.

    With `alike`, all are known to measure one quantity.
    """
    first: dict[str, tuple[str, str]] = {}
    for unit, place in units:
        other, other_place = first.setdefault("" if alike else _quantity(unit), (unit, place))
        if re.sub(r"[-·*. ]", "", unit) != re.sub(r"[-·*. ]", "", other):
            raise UnaccountedError(
                f"{place} is in {unit} and {other_place} is in {other}, and units are not "
                "converted. Write every number in one unit"
            )


def _quantity(unit: str) -> str:
    for name, pattern in _QUANTITIES.items():
        if parts := re.fullmatch(rf"(?:{pattern})(|[-·*. /].*|[cm]?m|in|ft)", unit):
            rest = re.sub(r"[-·*. ^]", "", parts[1])
            return name + re.sub(rf"{_PREFIX}m|in|ft", "m", rest)
    return unit
