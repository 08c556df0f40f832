"""The candidates in one sheet or text table: all of it, or blocks that stand apart."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from lpu_eda.errors import InputError
from lpu_eda.readers import matching
from lpu_eda.readers.found import AmbiguousError, Candidate, Found, Labels, Wanted
from lpu_eda.readers.tabular.accounting import account_for, account_for_blocks, require_alone
from lpu_eda.readers.tabular.frame import Table, framed, row_labels
from lpu_eda.readers.tabular.grid import Grid, Kind
from lpu_eda.readers.tabular.labels import without_marked_labels
from lpu_eda.readers.tabular.matrix import read_matrix
from lpu_eda.readers.tabular.values import require_sound
from lpu_eda.readers.tabular.vector import read_vector

_RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6}):([A-Z]{1,3})([1-9]\d{0,6})")
_MOST_BLOCKS = 30


def table_candidates(grid: Grid, wanted: Wanted, name: str = "") -> list[Candidate]:
    if not (grid.kinds == Kind.NUMBER).any():
        return []
    blocks = _blocks(grid, wanted)
    account = cache(partial(account_for_blocks, grid, blocks))
    if len(blocks) == 1:
        return [_candidate(name, grid, grid, name, account)]
    titles = [_title(block) for block in blocks]
    titles = [t if t and titles.count(t) == 1 else str(k) for k, t in enumerate(titles, 1)]
    names = [f"{name}.{title}" if name else title for title in titles]
    named = zip(names, blocks, strict=True)
    return [_candidate(each, block, grid, name, account) for each, block in named]


def read_table(grid: Grid, wanted: Wanted) -> Found:
    return read_framed(framed(grid), wanted)


def read_framed(table: Table, wanted: Wanted) -> Found:
    return (read_matrix if wanted.length is None else read_vector)(table, wanted)


def has_wanted_shape(found: Found, wanted: Wanted) -> bool:
    rows, columns = found.values.shape
    if wanted.length is None:
        return rows == columns or (wanted.general and rows > columns > 1)
    if wanted.several and rows == wanted.length:
        return True
    return min(rows, columns) == 1 and rows * columns == wanted.length


def _candidate(
    name: str, block: Grid, sheet: Grid, sheet_name: str, account: Callable[[], None]
) -> Candidate:
    def read(wanted: Wanted) -> Found:
        account()
        found = read_table(block, wanted)
        if found.values.size == 1 and framed(block).shape == (1, 1) and wanted.length is None:
            require_alone(block)
        return found

    def part(address: str) -> Candidate | None:
        return _range(sheet, sheet_name, address) or _named_column(block, address, account)

    return Candidate(name, _extent(block), read, tabular=True, part=part)


def _extent(block: Grid) -> tuple[int, int]:
    return int(block.is_value.any(axis=1).sum()), int(block.is_value.any(axis=0).sum())


def _named_column(block: Grid, name: str, account: Callable[[], None]) -> Candidate | None:
    if (column := without_marked_labels(framed(block)).column_called(name)) is None:
        return None

    def read(wanted: Wanted) -> Found:
        account()
        return read_framed(column, wanted)

    return Candidate(name, column.shape, read, tabular=True)


def _range(sheet: Grid, sheet_name: str, address: str) -> Candidate | None:
    """`B2:D4` or `Sheet1!B2:D4`."""
    owner, _, cells = address.rpartition("!")
    corners = _RANGE.fullmatch(cells.replace("$", "").upper())
    if not corners or owner.strip("'").casefold() not in ("", sheet_name.casefold()):
        return None
    rows = np.flatnonzero((sheet.rows >= int(corners[2]) - 1) & (sheet.rows < int(corners[4])))
    block = sheet.take(rows, slice(_column(corners[1]) - 1, _column(corners[3])))
    name = f"{sheet_name}!{cells}".removeprefix("!")
    return Candidate(name, _extent(block), partial(_read_range, sheet, block), tabular=True)


def _read_range(sheet: Grid, block: Grid, wanted: Wanted) -> Found:
    """The labels and units beside a range still belong to it."""
    table = framed(block)
    rows, columns = table.body.rows - sheet.rows[0], table.body.columns
    around = _touching(sheet.take(rows), columns)
    inside = np.flatnonzero(np.isin(around.columns, columns))
    account_for(block)
    account_for(
        around.take(columns=np.union1d(inside, np.flatnonzero(~around.is_value.any(axis=0))))
    )
    if not table.labels and len(rows) > 1:
        table = replace(table, labels=_labels_around(around, inside, wanted))
    if not any(table.heading) and rows[0] and len(columns) > 1:
        above = sheet.take(slice(rows[0] - 1, rows[0]), columns)
        if above.is_text.all() or _are_known(above.texts(), wanted):
            table = replace(table, heading=above.texts())
    return read_framed(table, wanted)


def _touching(band: Grid, columns: np.ndarray) -> Grid:
    """These columns and their neighbours, as far as the first blank column on each side."""
    blank = np.flatnonzero((band.kinds <= Kind.EMPTY).all(axis=0))
    start = blank[blank < columns[0]].max(initial=-1) + 1
    return band.take(columns=slice(start, blank[blank > columns[-1]].min(initial=band.shape[1])))


def _labels_around(around: Grid, inside: np.ndarray, wanted: Wanted) -> tuple[Labels, ...]:
    nearest = np.argsort(np.abs(np.arange(around.shape[1]) - inside[0]), kind="stable")
    beside = [at for at in nearest[:_MOST_BLOCKS] if at not in inside]
    texts = [around.take(columns=slice(at, at + 1)).texts() for at in beside]
    known = [each for each in texts if _are_known(each, wanted)]
    first = around.take(columns=slice(1)).texts()
    counted = [first] if inside[0] and len(first) > 2 and matching.row_numbers(first) else []
    return (*known, *row_labels(around, inside), *counted)


def _are_known(own: Labels, wanted: Wanted) -> bool:
    if all(map(str.isdigit, own)):
        return any(matching.order_of(own, each) for each in wanted.labels)
    return any(matching.overlap(own, each) for each in wanted.labels) and own[0][:1].isalpha()


def _column(letters: str) -> int:
    return sum(26**power * (ord(letter) - 64) for power, letter in enumerate(letters[::-1]))


def _blocks(grid: Grid, wanted: Wanted) -> list[Grid]:
    """Blank rows inside a matrix are common, so a table is split only if it is no use whole."""
    bands = [grid.take(rows) for rows in _runs(np.any(grid.is_value, axis=1))]
    if len(bands) > _MOST_BLOCKS:
        return [grid]
    pieces = [
        band.take(columns=run) for band in bands for run in _runs(np.any(band.is_value, axis=0))
    ]
    strict = replace(wanted, general=False)
    if not 1 < len(pieces) <= _MOST_BLOCKS or _is_one_table(grid, strict):
        return [grid]
    for blocks in (bands, pieces) if len(bands) > 1 else (pieces,):
        if any(_serves(block, strict) for block in blocks) and all(map(_is_sound, blocks)):
            return blocks
    return [grid]


def _runs(filled: np.ndarray) -> list[slice]:
    """Each run of filled places, with the gap before it, where its title would be."""
    ends = (np.flatnonzero(filled & ~np.append(filled[1:], False)) + 1)[: _MOST_BLOCKS + 1].tolist()
    return [slice(*run) for run in zip([0, *ends], [*ends[:-1], None], strict=False)]


def _is_one_table(grid: Grid, wanted: Wanted) -> bool:
    try:
        found = read_table(grid, wanted)
    except InputError as error:
        return isinstance(error, AmbiguousError)
    if wanted.length is not None:
        unbroken = 1 in found.values.shape and not found.notes
        return unbroken or has_wanted_shape(found, wanted)
    body = framed(grid).body
    # Blocks that lie corner to corner would pass for one matrix with its zeros left blank.
    scattered = all(np.diff(places).max(initial=1) > 1 for places in (body.rows, body.columns))
    return has_wanted_shape(found, wanted) and not (scattered and not body.is_value.all())


def _serves(block: Grid, wanted: Wanted) -> bool:
    try:
        found = read_table(block, wanted)
    except InputError:
        return False
    return has_wanted_shape(found, wanted) and math.prod(found.values.shape) > 1


def _is_sound(block: Grid) -> bool:
    """A fault must be reported, not left behind in a block that nobody reads."""
    body = framed(block).body
    try:
        require_sound(body.take(slice(int(body.shape[0] > 1), None)))
    except InputError:
        return False
    return True


def _title(block: Grid) -> str:
    """The nearest lone text above or beside its first row."""
    first = int(block.is_value.any(axis=1).argmax())
    lone = np.flatnonzero(block.is_text[: first + 1].sum(axis=1) == 1)
    if block.is_text[first + 1 :].any():
        lone = lone[lone < first]
    if not lone.size:
        return ""
    return "".join(
        block.take(slice(lone[-1], lone[-1] + 1), block.is_text[lone[-1]]).texts()
    ).strip(" =:")
