"""The cells of Excel workbooks, for systems and for stock lists."""

import re
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from lpu_eda.errors import InputError
from lpu_eda.readers.formats.packed import stored_zip
from lpu_eda.readers.found import damage_reported, located
from lpu_eda.readers.limits import (
    MAX_TABLE_ROWS,
    MAX_WORKBOOK_TEXT_BYTES,
    require_count,
    require_unpacked_size,
)
from lpu_eda.readers.numeric.numerals import Percent
from lpu_eda.readers.tabular.grid import within_limits

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_SHEET = re.compile(r"worksheets/[^/]*\.xml$")
_DIMENSION = re.compile(rb'dimension ref="[A-Z\d]+:[A-Z]+(\d{1,30})"')
MOST_CELLS = 2_500_000


def calculated_values(members: Mapping[str, bytes]) -> dict[str, list[list[Any]]]:
    """As `sheet_values`, but a formula that has no result stays as its text."""
    results = sheet_values(members)
    if any(_FORMULA.search(data) for name, data in members.items() if _SHEET.search(name)):
        with damage_reported("workbook"):
            _mark_missing_results(results, sheet_values(members, results=False))
    return results


def _require_modest(members: Mapping[str, bytes]) -> None:
    """openpyxl takes seconds for each megabyte of strings and styles, and loads them whole."""
    sheets = [data for name, data in members.items() if _SHEET.search(name)]
    markup = [data for name, data in members.items() if name.endswith((".xml", ".rels"))]
    if any(b"<!DOCTYPE" in data for data in markup):
        raise InputError("this workbook declares XML entities, which no spreadsheet does")
    with located("the text and styles of this workbook"):
        size = sum(map(len, markup)) - sum(map(len, sheets))
        require_unpacked_size(size, MAX_WORKBOOK_TEXT_BYTES)
    require_count(sum(data.count(b"<") for data in sheets) // 4, "cells", MOST_CELLS)
    for stated in filter(None, (_DIMENSION.search(data, 0, 4096) for data in sheets)):
        require_count(int(stated[1]), "rows", MAX_TABLE_ROWS)


def sheet_values(members: Mapping[str, bytes], results: bool = True) -> dict[str, list[list[Any]]]:
    """The rows of each sheet, with formulas as their results or else as written."""
    import openpyxl

    _require_modest(members)
    with damage_reported("workbook"), warnings.catch_warnings(action="ignore"):
        archive = stored_zip(members)
        book = openpyxl.load_workbook(archive, read_only=True, data_only=results, keep_links=False)
        return {sheet.title: within_limits(_rows(sheet)) for sheet in book.worksheets}


def _rows(sheet: Any) -> Iterator[list[Any]]:
    # Some programs state the extent wrongly, and openpyxl would cut the data to fit.
    sheet.reset_dimensions()
    return (list(map(_value, row)) for row in sheet.iter_rows())


def _value(cell: Any) -> Any:
    """A format that ends in a bare % shows the number times 100."""
    styled = type(cell.value) in (int, float) and cell.has_style
    return (
        Percent(cell.value) if styled and re.search(r"[0#] ?%", cell.number_format) else cell.value
    )


def _mark_missing_results(
    results: dict[str, list[list[Any]]], formulas: dict[str, list[list[Any]]]
) -> None:
    """A formula that no spreadsheet has calculated must not pass for an empty cell."""
    for name, rows in results.items():
        for row, written in zip(rows, formulas[name], strict=True):
            for column, formula in enumerate(written):
                # A formula may rightly give the empty text.
                if row[column] is None and formula is not None and '""' not in str(formula):
                    row[column] = formula if isinstance(formula, str) else "=..."
