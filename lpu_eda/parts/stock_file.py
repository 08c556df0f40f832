"""Reads a stock list: a table with a heading row, as text or as a workbook."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from lpu_eda.errors import InputError
from lpu_eda.parts.offer import Offer
from lpu_eda.readers.formats.text import decoded
from lpu_eda.readers.limits import require_file_size
from lpu_eda.readers.numeric.numerals import Percent

COLUMNS = (
    *("lcsc", "mpn", "manufacturer", "package", "ohms"),
    *("tolerance", "stock", "price_usd", "library"),
)
_OTHER_NAMES = {
    "ohms": ("ohm", "resistance", "value"),
    "tolerance": ("tol",),
    "stock": ("quantity", "qty", "pieces", "count", "instock"),
    "price_usd": ("priceusd", "price", "usd"),
    "lcsc": ("lcscpart", "lcsccode"),
    "mpn": ("partnumber",),
    "manufacturer": ("maker",),
}
_NAMES = {name: name for name in COLUMNS} | {
    other: name for name, others in _OTHER_NAMES.items() for other in others
}
_HEADING_WITHIN = 30
_EMPTY = ("", "-", "–", "—", "n/a", "na", "#n/a", "none", "null", "nan")
# A spreadsheet's errors, such as #REF!, are no comments.
_NO_PART = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|```|(?i:(grand )?total|sum)\b")
_LIBRARIES = {"basic": False, "base": False, "preferred": False, "extended": True, "expand": True}
_POWERS = {"": 0, "r": 0, "R": 0, "k": 3, "K": 3, "M": 6, "meg": 6, "Meg": 6, "MEG": 6, "G": 9}
_OHM = "(?i:\u03a9|ohms?)"
_PREFIX = "meg|Meg|MEG|[rRkKMG]"
_LOOSEST_TOLERANCE = 0.2

Parsed = TypeVar("Parsed")


class _Row(NamedTuple):
    line: int
    cells: dict[str, str]


def read_offers(file: Path) -> list[Offer]:
    try:
        require_file_size(file.stat().st_size)
        return _Table(*_find_table(file.read_bytes())).offers()
    except OSError as error:
        raise InputError(f"cannot read the stock list {file}: {error.strerror}") from None
    except (InputError, csv.Error) as error:
        raise InputError(f"the stock list {file}: {error}") from None


def _find_table(data: bytes) -> tuple[list[str], list[tuple[int, list[str]]], str]:
    """The heading, the numbered rows below it, and the separator."""
    for separator, rows in _readings(data):
        for _, (_, cells) in zip(range(_HEADING_WITHIN), rows, strict=False):
            names = set(map(_column, cells))
            if "stock" in names and ({"ohms", "tolerance"} <= names or "mpn" in names):
                return cells, list(rows), separator
    raise InputError("no row near its top names the columns ohms, tolerance and stock")


def _readings(data: bytes) -> Iterator[tuple[str, Iterator[tuple[int, list[str]]]]]:
    if data.startswith(b"PK"):
        yield from (("", enumerate(sheet, 1)) for sheet in _sheets(data))
        return
    text = decoded(data)
    for separator in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        yield separator, ((reader.line_num, cells) for cells in reader)
    yield " ", enumerate((line.split() for line in text.split("\n")), 1)


def _sheets(data: bytes) -> list[list[list[str]]]:
    from lpu_eda.readers.formats.packed import archive_members
    from lpu_eda.readers.formats.xlsx import sheet_values

    try:
        sheets = sheet_values(archive_members(data) or {}).values()
    except InputError as error:
        raise InputError(f"{error}; save it as CSV") from None
    return list(map(_rectangle, sheets))


def _rectangle(rows: list[list[object]]) -> list[list[str]]:
    """A column of remarks needs no heading."""
    width = max(map(len, rows), default=0)
    return [list(map(_cell_text, row)) + [""] * (width - len(row)) for row in rows]


def _cell_text(value: object) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    # With an exponent, no digit can be taken for a group of thousands.
    return f"{100 * value:.12e}%" if isinstance(value, Percent) else f"{value:.12e}"


def _column(heading: str) -> str | None:
    return _NAMES.get(re.sub(r"\(.*\)|\[.*\]|[^a-z]", "", heading.casefold()))


class _Table:
    def __init__(self, heading: list[str], rows: list[tuple[int, list[str]]], sep: str) -> None:
        names = [_column(cell) for cell in heading]
        if twice := [name for name in names if name and names.count(name) > 1]:
            raise InputError(f"two columns hold {twice[0]}")
        self.headings = dict(zip(names, heading, strict=True))
        self.rows = list(_filled_rows(names, rows))
        self.decimal_mark = self._decimal_mark(sep)
        self.in_percent = "%" in self.headings.get("tolerance", "") or self._looks_like_percent()
        unit = re.search(rf"[(\[] *({_PREFIX}) *{_OHM}", self.headings.get("ohms", ""))
        self.ohms_prefix = unit[1] if unit else ""

    def offers(self) -> list[Offer]:
        if not self.rows:
            raise InputError("it has no row below its heading")
        return [self._offer(row) for row in self.rows]

    def _offer(self, row: _Row) -> Offer:
        cells = row.cells
        is_resistor = "ohms" in cells
        if not is_resistor and "mpn" not in cells:
            raise InputError(f"line {row.line} has no ohms, and no mpn either")
        ohms = _parsed(row, "ohms", self._ohms) if is_resistor else 0.0
        return Offer(
            mpn=cells.get("mpn", ""),
            manufacturer=cells.get("manufacturer", ""),
            lcsc=cells.get("lcsc", "").upper(),
            # A spreadsheet takes 0603 for a number.
            package=re.sub(r"^(\d{3})$", r"0\1", cells.get("package", "")),
            ohms=ohms,
            tolerance=_parsed(row, "tolerance", self._tolerance) if ohms else 0.0,
            pieces=_parsed(row, "stock", self._pieces) if "stock" in cells else 0,
            usd=_parsed(row, "price_usd", self._usd) if "price_usd" in cells else None,
            has_fee="library" not in cells or _parsed(row, "library", _has_fee),
        )

    def _decimal_mark(self, separator: str) -> str | None:
        """The one that the list's own numbers show, or else the one that its separator implies."""
        numeric = "ohms", "tolerance", "price_usd"
        text = ";".join(row.cells.get(name, "") for row in self.rows for name in numeric)
        shown = set(re.findall(r"(?:(?<![\d.,])0(?=[.,])|\d(?![.,]\d{3}(?!\d)))([.,])\d", text))
        if len(shown) == 1:
            return shown.pop()
        return "." if separator in (",", "") else None

    def _looks_like_percent(self) -> bool:
        """Whether bare tolerances such as 1 and 5 are percentages, not fractions."""
        bare = {
            _parsed(row, "tolerance", lambda text: self._number(_without_sign(text))): row
            for row in self.rows
            if "ohms" in row.cells and "%" not in row.cells.get("tolerance", "%")
        }
        largest = max(bare, default=0)
        if 0.1 <= largest <= _LOOSEST_TOLERANCE and min(bare) >= 0.01:
            raise InputError(
                f"line {bare[largest].line}: a tolerance of {largest:g} may be {largest:g}% or "
                f"{100 * largest:g}%; write it with a percent sign"
            )
        if largest > _LOOSEST_TOLERANCE and min(bare) < 0.01:
            raise InputError(
                f"line {bare[largest].line} has a tolerance of {largest:g}, and line "
                f"{bare[min(bare)].line} one of {min(bare):g}; write both with a percent sign"
            )
        return largest > _LOOSEST_TOLERANCE

    def _number(self, text: str, decimal_mark: str | None = None) -> float:
        text = re.sub(r"(?<=\d)[ '\u2019_](?=\d{3}(?!\d))", "", text.strip().removeprefix("+"))
        if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
            if not (mark := decimal_mark or self.decimal_mark):
                raise ValueError("may have thousands or decimals; write it without that mark")
            text = text if mark in text else re.sub("[.,]", "", text)
        elif grouped := re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", text):
            text = text.replace(grouped[1], "")
        if not re.fullmatch(r"(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d\d?)?", text, re.ASCII):
            raise ValueError("is no number of zero or more")
        return float(text.replace(",", "."))

    def _ohms(self, text: str) -> float:
        if coded := re.fullmatch(rf"(\d+)({_PREFIX})(\d+) ?{_OHM}?", text):
            text = f"{coded[1]}.{coded[3]}0000{coded[2]}"
        found = re.fullmatch(rf"(.*\d\.?) ?({_PREFIX})? ?({_OHM})?", text)
        if not found:
            raise ValueError("is no resistance, such as 4700, 4.7k or 1M")
        prefix = found[2] or ("" if found[3] else self.ohms_prefix)
        return float(f"{self._number(found[1]) * 10 ** _POWERS[prefix]:.10g}")

    def _tolerance(self, text: str) -> float:
        number = self._number(_without_sign(text).removesuffix("%"))
        fraction = float(f"{number / 100 if '%' in text or self.in_percent else number:.10g}")
        if not 0 < fraction <= _LOOSEST_TOLERANCE:
            raise ValueError("must be above 0 and at most 20%")
        return fraction

    def _pieces(self, text: str) -> int:
        text = re.sub(r"(?i) ?(pcs\.?|pieces)$", "", text)
        whole = re.fullmatch(r"\d+[.,]000", text) and self.decimal_mark == text[-4]
        count = self._number(text, self.decimal_mark if whole else "none")
        if count != int(count):
            raise ValueError("is no whole number")
        return int(count)

    def _usd(self, text: str) -> float:
        return self._number(re.sub(r"US\$|USD|\$", "", text))


def _filled_rows(names: Sequence[str | None], rows: list[tuple[int, list[str]]]) -> Iterator[_Row]:
    """Without empty rows, comments, repeated headings and a total."""
    for line, cells in rows:
        texts = list(map(_plain, cells))
        first = next((text for text in texts if text), "#")
        if _NO_PART.match(first) or "stock" in map(_heading, texts):
            continue
        if any(texts[len(names) :]):
            raise InputError(
                f"line {line} has more cells than the heading; put quotes around a cell that "
                "holds a comma"
            )
        pairs = zip(names, texts, strict=False)
        if filled := {name: t for name, t in pairs if name and t.casefold() not in _EMPTY}:
            yield _Row(line, filled)


def _plain(cell: str) -> str:
    """Without wide forms, colour codes, and the marks that make a spreadsheet take it as text."""
    words = re.sub(r"\x1b\[[\d;]*m", "", unicodedata.normalize("NFKC", cell)).split()
    text = "".join(filter(str.isprintable, " ".join(words))).removeprefix("'")
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def _has_fee(library: str) -> bool:
    if (name := library.casefold().split()[0].rstrip(".")) not in _LIBRARIES:
        raise ValueError("must be basic, preferred or extended")
    return _LIBRARIES[name]


def _heading(text: str) -> str | None:
    return None if any(map(str.isdigit, text)) else _column(text)


def _without_sign(tolerance: str) -> str:
    return re.sub(r"^(±|\+/?-) ?", "", tolerance)


def _parsed(row: _Row, column: str, parse: Callable[[str], Parsed]) -> Parsed:
    if column not in row.cells:
        raise InputError(f"line {row.line} has no {column}")
    try:
        return parse(row.cells[column])
    except ValueError as error:
        raise InputError(f"line {row.line}: {column} {row.cells[column][:40]!r} {error}") from None
