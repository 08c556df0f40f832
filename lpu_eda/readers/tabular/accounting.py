"""Holds every cell of a table that is not one of its numbers to the rule of `remarks`."""

import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from lpu_eda.readers import remarks
from lpu_eda.readers.found import quoted
from lpu_eda.readers.limits import MAX_MEMBERS, MAX_N, require_count
from lpu_eda.readers.numeric.numerals import Percent, is_number
from lpu_eda.readers.remarks import UnaccountedError
from lpu_eda.readers.tabular.frame import data_rows, is_total
from lpu_eda.readers.tabular.grid import Grid, Kind

_OPERATOR = re.compile(r"(?:.*[\s=\d])?[x×*·/÷]|times|=? ?-")
_SETTING = re.compile(r"\w+ ?= [-+.\de]+(?: \S+)?")
_AMOUNT = re.compile(r"(?<![^\s,;])([$€£]?)[-+]?[\d.]+ ?([^\d\s,;]*)(?![^\s,;])")
_ASSIGNED = re.compile(r"\w+ ?=")
_NUMBER = r"[-+−]?\d*\.?\d+(?:[eE][-+]?\d+)?"
# One comma alone may be a decimal mark.
_TWO_NUMBERS = re.compile(rf"{_NUMBER}(?:[,;]?\s+|;){_NUMBER}(?![^\s,;])|{_NUMBER},{_NUMBER},")
# More rows than this cannot be A or b, unless they are triplets, which seldom have text.
_MOST_ROWS = MAX_N + 10
_MOST_CELLS = 8 * _MOST_ROWS


def account_for_blocks(sheet: Grid, blocks: list[Grid]) -> None:
    """A factor in one block may be meant for another, and a line may run through several."""
    for block in blocks:
        account_for(block, whole=len(blocks) == 1)
    settings = sheet.is_text.any(axis=1) & (sheet.is_value.sum(axis=1) == 1) & (len(blocks) > 1)
    for row in np.flatnonzero(settings)[:_MOST_ROWS]:
        text = sheet.line(row)
        plain = not re.search(r"=|^[])}]", text) or bool(_SETTING.fullmatch(text))
        remarks.require_harmless(text, sheet.row_name(row), comment=plain, percent=True)


def account_for(grid: Grid, whole: bool = True) -> None:
    rows = data_rows(grid)
    data = grid.take(rows)
    others = np.setdiff1d(np.flatnonzero((grid.kinds > Kind.EMPTY).any(axis=1)), rows)
    if not others.size and not data.is_text.any():
        return
    require_count(len(others), "lines of text", MAX_MEMBERS)
    if len(rows) > _MOST_ROWS:
        data = data.take(np.argsort(~data.is_text.any(axis=1), kind="stable")[:_MOST_ROWS])
    percent = any(isinstance(cell, Percent) for cell in data.cells.flat)
    for row in others:
        _require_caption(grid, row, rows, percent)
    # pandas heads a series with `,0`.
    top = int(len(rows) > 2 and not data.is_text[0].any())
    names = np.all(data.is_text[top:], axis=0) & (len(rows) > 1)
    for row, column in islice(np.argwhere(data.is_text), _MOST_CELLS):
        _require_cell(data, row, column, names[column], percent)
    if len(rows) == 1 and data.is_text.any():
        remarks.require_harmless(data.line(0), data.row_name(0), comment=not whole, percent=percent)
    remarks.require_one_unit(chain(_units_beside(data), _units_above(grid, rows, others)))


def require_alone(grid: Grid) -> None:
    """For a table of one number, which may be the year in the title of one that was not read."""
    row = int(data_rows(grid)[0])
    column = int(grid.is_value[row].argmax())
    above = grid.take(slice(row))
    beside = grid.take(slice(row, row + 1), grid.is_text[row]).texts()
    words = [word for word in beside if word not in above.texts() and not remarks.unit_in(word)]
    named = (
        not words or (len(words) == 1 and words[0] in "AKbFf") or _ASSIGNED.match(grid.line(row))
    )
    filled = np.flatnonzero((grid.kinds > Kind.EMPTY).any(axis=1))
    rest = [each for each in filled if each != row and not grid.is_comment(each)]
    unread = (
        each for each in rest if each > row or re.search(r"\d.*\s.*\d.*\s", grid.line(each)[:99])
    )
    if (other := next(unread, None)) is not None:
        raise UnaccountedError(
            f"its only number is in {grid.place(row, column)}, and {grid.row_name(other)}, "
            f"{quoted(grid.line(other))}, cannot be read as numbers"
        )
    if not named:
        raise UnaccountedError(
            f"it holds no table: its only number is in {grid.row_name(row)}, "
            f"{quoted(grid.line(row))}"
        )


def _require_caption(grid: Grid, row: int, rows: np.ndarray, percent: bool) -> None:
    text, place, comment = grid.line(row), grid.row_name(row), grid.is_comment(row)
    # Headings such as `Russell 1000` are names, like the words of a comment.
    cells = grid.cells[row, grid.is_text[row]]
    names = len(cells) > 1 and not grid.is_value[row].any() and any(" " in each for each in cells)
    width = int(grid.is_value[rows[0]].sum())
    plain = comment or (names and "=" not in text)
    matrix = min(len(rows), grid.is_value[rows[-1]].sum()) > 1
    remarks.require_harmless(text, place, comment=plain, percent=percent, matrix=matrix)
    if comment or is_total(text.partition(" ")[0]):
        return
    kinds = grid.kinds[row]
    numeric = int(((kinds == Kind.GARBLED) | (kinds == Kind.NUMBER)).sum())
    # The nearest row above may be a heading such as `1Y, 2Y, 5Y`.
    heading = row < rows[0] and not grid.is_value[row].any() and _are_names(grid, row)
    wordless = numeric and not remarks.has_words(text) and not re.fullmatch(r"\w+ ?=? \S+", text)
    entry = numeric and kinds[kinds > Kind.EMPTY][0] > Kind.TEXT and width == 1
    # Among plain numbers, `95% confidence` is no entry with its label.
    rate = isinstance(grid.cells[row, kinds > Kind.EMPTY][0], Percent) and not percent
    wordless = wordless or (entry and not (rate and row < rows[0]))
    unread = not heading and wordless and re.search(r"\d", text)
    if (unread or _begins_as_row(grid, row, len(rows))) and not _is_size_or_date(text):
        raise UnaccountedError(
            f"{place}, {quoted(text)}, looks like more numbers, but cannot be read as a row. "
            "Correct it, or begin it with # if it is a comment"
        )


def _begins_as_row(grid: Grid, row: int, size: int) -> bool:
    """With two numbers that are not a year, a group of thousands or the table's own size."""
    cells = grid.cells[row, grid.kinds[row] > Kind.EMPTY][:2]
    begins = sum(map(is_number, cells)) == 2 or _TWO_NUMBERS.match(str(cells[0]))
    harmless = rf"(?:19|20)\d\d\b|\d\d? (?:0|\d{{3}}) [^\W\d]{{4}}|{size} {size}\b"
    return bool(begins) and not re.match(harmless, grid.line(row))


def _are_names(grid: Grid, row: int) -> bool:
    """Not amounts, though `3m` may be months, nor a row with another separator."""
    cells = grid.take(slice(row, row + 1), grid.kinds[row] == Kind.GARBLED).texts()
    if len(cells) == 1 and len(re.findall(r"(?<![^\s,;])[-+]?[\d.]+(?![^\s,;])", cells[0])) > 1:
        return False
    amounts = _AMOUNT.findall(" ".join(cells))
    return not any(sign or (unit != "m" and remarks.unit_in(unit)) for sign, unit in amounts)


def _is_size_or_date(text: str) -> bool:
    return bool(
        re.fullmatch(r"(?:\w+ ?=? ?)?[(\[]?\d+ ?[x×] ?\d+[)\]]?|(?:19|20)\d\d [^\W\d]{3}.*", text)
        or re.match(r"\d{1,4}([-/.])\d\d?\1\d|\d+[- ]?[^\W\d]{3,} [^\W\d]{3}", text)
    )


def _require_cell(data: Grid, row: int, column: int, is_name: bool, percent: bool) -> None:
    text, place = str(data.cells[row, column]), data.place(row, column)
    if data.is_value[:, column].any():
        return
    before, after = data.is_value[row, :column], data.is_value[row, column + 1 :]
    multiple = before[-1:].any() and remarks.MULTIPLES.fullmatch(text)
    if (multiple and not _are_distinct(data, column)) or (
        not is_name and after.any() and len(data.rows) > 1 and _OPERATOR.fullmatch(text)
    ):
        raise UnaccountedError(
            f"{place} has {quoted(text)}, which may be a factor, and nothing is calculated. "
            "Write the final numbers, and delete that text"
        )
    remarks.require_label(text, place, percent)
    if not is_name:
        remarks.require_harmless(text, place, comment=True, percent=percent)


def _are_distinct(data: Grid, column: int) -> bool:
    """Names such as `k, l, m`, as against the multiples in `2 k, 3 M`."""
    texts = data.take(columns=slice(column, column + 1)).texts()
    names = [text for text in texts if text[1:].isdigit() or not remarks.MULTIPLES.fullmatch(text)]
    return len(set(texts)) == len(texts) and bool(names) and all(names)


def _units_beside(data: Grid) -> Iterator[tuple[str, str]]:
    """Those in columns of text: labels such as `Fx [kN]`, or the units themselves."""
    valued = np.any(data.is_value, axis=0)
    for column in np.flatnonzero(data.is_text.any(axis=0) & ~valued).tolist():
        texts = data.take(columns=slice(column, column + 1)).texts()
        places = [data.place(row, column) for row in range(len(texts))]
        units = list(map(remarks.unit_in, texts))
        after = valued[:column].any()
        bare = all(unit == text for unit, text in zip(units, texts, strict=True) if text)
        if bare and after and not all(texts):
            row = next(row for row, text in enumerate(texts) if text)
            raise UnaccountedError(
                f"{data.row_name(row)} is in {texts[row]} and {data.row_name(texts.index(''))} "
                "has no unit. Write every number in one unit"
            )
        if _differ_by_prefix(texts):
            remarks.require_one_unit(zip(texts, places, strict=True), alike=True)
        # A ticker or a variable may be spelled like a unit.
        mostly = len(set(texts)) < len(texts) or 2 * sum(map(bool, units)) > len(units)
        for unit, text, place in zip(units, texts, places, strict=True):
            if unit and (bare or (after and mostly) or unit != text):
                yield unit, place


def _differ_by_prefix(texts: tuple[str, ...]) -> bool:
    """As `kcal` and `cal` do, whatever they measure."""
    stem = min(texts, key=len)
    return bool(stem) and all(
        text == stem or (text[1:] == stem and text[0] in "kmuµμM") for text in texts
    )


def _units_above(grid: Grid, rows: np.ndarray, others: np.ndarray) -> Iterator[tuple[str, str]]:
    """Those in a row that has a cell for each column of numbers, as a sentence has not."""
    valued = np.any(grid.is_value[rows], axis=0)
    for row in others[others < rows[0]][-3:].tolist() if valued.sum() > 1 else ():
        texts = grid.take(slice(row, row + 1)).texts()
        units = list(map(remarks.unit_in, texts))
        heads = sum(map(bool, units)) >= valued.sum() or all(np.array(texts, object)[valued])
        if heads and "in" not in texts:
            yield from ((unit, grid.place(row, at)) for at, unit in enumerate(units) if unit)
