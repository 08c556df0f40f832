"""OpenDocument spreadsheets, .ods and .fods."""

from typing import Any
from xml.parsers import expat

from lpu_eda.errors import InputError
from lpu_eda.readers.formats.workbook import sheet_candidates
from lpu_eda.readers.formats.xlsx import MOST_CELLS
from lpu_eda.readers.found import Candidate, Wanted, damage_reported
from lpu_eda.readers.limits import MAX_MEMBERS, MAX_TABLE_ROWS, require_count
from lpu_eda.readers.numeric.numerals import Percent

_NUMBERS = {"float": float, "currency": float, "percentage": Percent}
_CELLS = ("table-cell", "covered-table-cell")


def read_opendocument(content: bytes, wanted: Wanted) -> list[Candidate]:
    require_count(content.count(b"<") // 4, "cells", MOST_CELLS)
    book, parser = _Book(), expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler, parser.EndElementHandler = book.start, book.end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = book.text, _refuse_entities
    with damage_reported("OpenDocument file"):
        parser.Parse(content, True)
    return [each for name, rows in book.sheets for each in sheet_candidates(name, rows, wanted)]


def _refuse_entities(*_: object) -> None:
    raise InputError("this workbook declares XML entities, which no spreadsheet does")


class _Book:
    """Blank rows and cells repeat to the edge of a sheet, so they wait for a filled one."""

    def __init__(self) -> None:
        self.sheets: list[tuple[str, list[list[Any]]]] = []
        self.row: list[Any] = []
        self.cell: dict[str, str] = {}
        self.words: list[str] = []
        self.blank_rows = self.blank_cells = self.repeats = self.width = self.cells = 0
        self.aside = 0
        """The depth inside a cell's comment or drawing."""

    def start(self, tag: str, given: dict[str, str]) -> None:
        space, _, name = tag.rpartition(" ")
        # LibreOffice adds a `value-type` of its own, which alone tells an error from a zero.
        attributes = {key.rpartition(" ")[2]: value for key, value in sorted(given.items())}
        if self.aside or name == "annotation" or ":drawing:" in space:
            self.aside += 1
        elif name == "table":
            require_count(len(self.sheets), "sheets", MAX_MEMBERS)
            self.cells += self.width * len(self.sheets[-1][1]) if self.sheets else 0
            self.sheets.append((attributes.get("name", ""), []))
            self.blank_rows = self.width = 0
        elif name == "table-row":
            self.row, self.blank_cells = [], 0
            self.repeats = _count(attributes, "number-rows-repeated")
        elif name in _CELLS:
            self.cell, self.words = attributes, []
            if "error" in given.values():
                self.cell["value-type"] = "string"
        elif name in ("p", "s", "tab", "line-break"):
            self.words.append(" ")

    def text(self, words: str) -> None:
        if not self.aside:
            self.words.append(words)

    def end(self, tag: str) -> None:
        name = tag.rpartition(" ")[2]
        if self.aside:
            self.aside -= 1
        elif name in _CELLS:
            self._add_cell(self._value(), _count(self.cell, "number-columns-repeated"))
        elif name == "table-row" and not self.row:
            self.blank_rows += self.repeats
        elif name == "table-row":
            rows = self.sheets[-1][1]
            height, self.width = (
                len(rows) + self.blank_rows + self.repeats,
                max(self.width, len(self.row)),
            )
            require_count(height, "rows", MAX_TABLE_ROWS)
            require_count(self.cells + height * self.width, "cells", MOST_CELLS)
            rows += [[]] * self.blank_rows + [self.row] * self.repeats
            self.blank_rows = 0

    def _value(self) -> Any:
        kind, words = self.cell.get("value-type"), "".join(self.words).strip()
        if kind in _NUMBERS and "value" in self.cell:
            number = _NUMBERS[kind](self.cell["value"])
            return int(number) if kind == "float" and number.is_integer() else number
        if kind in ("date", "time", "boolean"):
            return self.cell.get(f"{kind}-value", kind)
        return words or ("=..." if "formula" in self.cell and kind != "string" else None)

    def _add_cell(self, value: Any, repeats: int) -> None:
        if value is None:
            self.blank_cells += repeats
            return
        require_count(len(self.row) + self.blank_cells + repeats, "cells", MOST_CELLS)
        self.row += [None] * self.blank_cells + [value] * repeats
        self.blank_cells = 0


def _count(attributes: dict[str, str], name: str) -> int:
    if (count := int(attributes.get(name, "1"))) < 1:
        raise ValueError(f"{name} is {count}")
    return count
