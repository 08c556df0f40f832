"""The tables in the sheets of a workbook."""

from collections.abc import Mapping
from typing import Any

from lpu_eda.readers.formats.xlsx import calculated_values
from lpu_eda.readers.found import Candidate, Wanted, located, quoted
from lpu_eda.readers.numeric.decimals import decimal_mark
from lpu_eda.readers.numeric.numerals import Cell, parse_cell
from lpu_eda.readers.tabular.blocks import table_candidates
from lpu_eda.readers.tabular.grid import grid_of


def read_workbook(members: Mapping[str, bytes], wanted: Wanted) -> list[Candidate]:
    sheets = calculated_values(members).items()
    return [each for name, rows in sheets for each in sheet_candidates(name, rows, wanted)]


def sheet_candidates(name: str, rows: list[list[Any]], wanted: Wanted) -> list[Candidate]:
    with located(f"sheet {quoted(name)}"):
        texts = (cell for row in rows for cell in row if isinstance(cell, str))
        mark = decimal_mark(texts, wanted, usual="point") or "point"
        width = max(map(len, rows), default=0)
        cells = ([_cell(each, mark) for each in row] + [None] * (width - len(row)) for row in rows)
        return table_candidates(grid_of(cells, "cell"), wanted, name)


def _cell(value: Any, mark: str) -> Cell:
    if value is None or isinstance(value, float):
        return value
    # A date stays text. Excel makes one of 1.5 where the decimal mark is the comma.
    return parse_cell(str(value), mark)
