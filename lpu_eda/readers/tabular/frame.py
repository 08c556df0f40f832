"""Separates the numbers of a table from the text around them."""

import re
from dataclasses import dataclass, replace

import numpy as np

from lpu_eda.errors import InputError
from lpu_eda.readers.found import Labels, quoted
from lpu_eda.readers.matching import key, only_count
from lpu_eda.readers.numeric.numerals import Percent
from lpu_eda.readers.tabular.grid import Grid, Kind

_TOTAL = re.compile(r"(grand |row |column )?(totals?|sum|summe|gesamt|somme|Σ)\W*", re.IGNORECASE)
_MOST_CAPTIONS = 50
_MOST_LABEL_COLUMNS = 8
# A title may happen to have as many words as the table has columns.
_TITLE = re.compile(r"matri(?:x|z|ce)|vector|table|stiffness|covariance|of|the|=", re.I)


@dataclass(frozen=True)
class Table:
    body: Grid
    heading: tuple[str, ...]
    """The text above each column of the body, or blanks."""
    labels: tuple[Labels, ...] = ()
    """Each column that may name the rows, the likeliest first."""
    notes: tuple[str, ...] = ()
    numbered: bool = False
    """It began with a row of numbers that are not entries."""

    @property
    def shape(self) -> tuple[int, int]:
        return self.body.shape

    def noting(self, note: str) -> "Table":
        return replace(self, notes=(*self.notes, note))

    def without_first_row(self) -> "Table":
        body = self.body.take(slice(1, None))
        return replace(
            self, body=body, labels=tuple(each[1:] for each in self.labels), numbered=True
        )

    def with_columns(self, columns: slice | np.ndarray) -> "Table":
        heading = tuple(np.array(self.heading, object)[columns])
        return replace(self, body=self.body.take(columns=columns), heading=heading)

    def with_top_labels(self) -> "Table":
        labelled = replace(self.without_first_row(), heading=self.body.take(slice(1)).texts())
        return labelled.noting(f"Took {self.body.row_name(0)} as column labels.")

    def with_side_labels(self, column: int = 0) -> "Table":
        labels = self.body.take(columns=slice(column, column + 1)).texts()
        rest = self.with_columns(np.delete(np.arange(self.shape[1]), column))
        labelled = replace(
            rest,
            labels=_with_joined(
                [*(each for each in self.labels[-1:] if not only_count(each)), labels], self.labels
            ),
        )
        return labelled.noting(f"Took column {self.body.columns[column] + 1} as row labels.")

    def column_called(self, name: str) -> "Table | None":
        found = [at for at, word in enumerate(self.heading) if word and key(word) == key(name)]
        return self.with_columns(np.array(found)) if len(found) == 1 else None


def framed(grid: Grid) -> Table:
    rows = data_rows(grid)
    data = grid.take(rows)
    columns = _data_columns(data)
    heading = _heading(grid, rows, columns)
    table = Table(
        data.take(columns=columns), heading, row_labels(data, columns), _skips(grid, rows)
    )
    if len(rows) > 1 and table.labels and _is_unlabelled_top(table):
        table = table.with_top_labels()
    if len(columns) > 1 and is_total(table.heading[-1]):
        return table.with_columns(slice(-1)).noting("Left out the column of totals.")
    return table


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label))


def row_labels(data: Grid, columns: np.ndarray) -> tuple[Labels, ...]:
    """The columns of text outside `columns`, and those on the left as one: `node 1`, `x`."""
    beside = np.setdiff1d(np.flatnonzero(data.is_text.any(axis=0)), columns)[:_MOST_LABEL_COLUMNS]
    texts = {at: data.take(columns=slice(at, at + 1)).texts() for at in beside}
    left = [each for at, each in texts.items() if at < columns[0]]
    right = [each for at, each in texts.items() if at > columns[0] and all(each[1:])]
    right = [each for each in right if len(set(each)) > 1]
    return _with_joined(left, ()) + _with_joined(right, ())


def _with_joined(parts: list[Labels], others: tuple[Labels, ...]) -> tuple[Labels, ...]:
    joined = [tuple(" ".join(each).strip() for each in zip(*parts, strict=True))] if parts else []
    sets = dict.fromkeys([*others, *parts, *joined])
    return tuple(sorted(sets, key=lambda each: (len(set(each)) < len(each), only_count(each))))


def _is_unlabelled_top(table: Table) -> bool:
    """pandas heads a labelled series with `,0`."""
    top, labels = table.body.take(slice(1)).reals.ravel(), table.labels[0]
    return not any(table.heading) and not labels[0] and all(labels[1:]) and top.tolist() == [0]


def extents(grid: Grid) -> np.ndarray:
    """How many cells each row has, up to its last that is not blank."""
    filled = grid.kinds > Kind.EMPTY
    return np.where(filled.any(axis=1), grid.shape[1] - filled[:, ::-1].argmax(axis=1), 0)


def data_rows(grid: Grid) -> np.ndarray:
    rows = np.flatnonzero(grid.is_value.any(axis=1))
    if not rows.size:
        raise InputError("it holds no numbers")
    kept = _without_captions(grid, rows)
    garbled = np.flatnonzero(grid.kinds.max(axis=1) == Kind.GARBLED)
    return np.union1d(kept, garbled[(garbled > kept[0]) & (garbled < kept[-1])])


def _skips(grid: Grid, kept: np.ndarray) -> tuple[str, ...]:
    numeric = np.flatnonzero(grid.kinds.max(axis=1) >= Kind.GARBLED)
    words = np.flatnonzero(grid.is_text.any(axis=1))
    among = words[(words > kept[0]) & (words < kept[-1])]
    skipped = np.setdiff1d(np.concatenate([numeric, among]), kept)
    return tuple(f"Skipped {grid.row_name(row)}, {quoted(grid.line(row))}." for row in skipped[:3])


def _without_captions(grid: Grid, rows: np.ndarray) -> np.ndarray:
    """Titles and footers may have numbers in them, as in `Load case 2`."""
    if not grid.is_text[rows[[0, -1]]].any():
        return rows
    typical = _typical_row(grid, rows)
    for end, rest in ((0, slice(1, None)), (-1, slice(-1))):
        for _ in range(_MOST_CAPTIONS):
            if len(rows) == 1 or not _is_caption(grid, rows, end, typical):
                break
            rows = rows[rest]
    return rows


def _typical_row(grid: Grid, rows: np.ndarray) -> int:
    """One of the commonest pattern; among equals, the one with most numbers and least text."""
    values, texts = grid.is_value[rows].sum(axis=1), grid.is_text[rows].sum(axis=1)
    _, pattern, counts = np.unique(values * 2**24 + texts, return_inverse=True, return_counts=True)
    return int(rows[np.lexsort((values - texts, (values >= texts) * counts[pattern]))[-1]])


def _is_caption(grid: Grid, rows: np.ndarray, end: int, typical: int) -> bool:
    row = rows[end]
    if not (texts := grid.is_text[row]).any():
        return False
    if end == -1 and _TOTAL.fullmatch(grid.cells[row, texts.argmax()]):
        return True
    if end == 0 and _is_percent_title(grid, rows):
        return True
    if row == typical:
        return False
    own, usual = grid.is_value[row].sum(), grid.is_value[typical].sum()
    if (texts & grid.is_value[typical]).any():
        own_extent, usual_extent = extents(grid.take(np.array([row, typical])))
        return bool(own_extent != usual_extent or own < usual // 2)
    between = slice(*sorted((row, typical)))
    headed = (grid.is_text[between].any(axis=1) & ~grid.is_value[between].any(axis=1)).any()
    return bool(own < usual and (headed or _is_short(grid, rows, row, typical)))


def _is_percent_title(grid: Grid, rows: np.ndarray) -> bool:
    """`95% confidence`, above numbers that have neither a % sign nor words."""
    first, *others = grid.cells[rows[0], grid.kinds[rows[0]] > Kind.EMPTY]
    if not isinstance(first, Percent) or not all(isinstance(cell, str) for cell in others):
        return False
    rest = grid.take(rows[1:])
    return not rest.is_text.any() and not any(isinstance(cell, Percent) for cell in rest.cells.flat)


def _is_short(grid: Grid, rows: np.ndarray, row: int, typical: int) -> bool:
    own, usual = (grid.kinds[[row, typical]] != Kind.ABSENT).sum(axis=1)
    triangular = (np.abs(np.diff(grid.is_value[rows].sum(axis=1))[1:]) == 1).all() and len(rows) > 2
    return bool(own < usual and not triangular and grid.is_value[row].sum() == 1)


def _data_columns(data: Grid) -> np.ndarray:
    """A column of text is labels or remarks, unless it is in the place and shape of numbers."""
    valued = data.is_value.any(axis=0)
    garbled = (data.kinds == Kind.GARBLED).any(axis=0)
    garbled[: valued.argmax()] = False
    return np.flatnonzero(valued | garbled)


def _heading(grid: Grid, rows: np.ndarray, columns: np.ndarray) -> tuple[str, ...]:
    """The nearest row above that names every column, or all but the first; or else blanks."""
    width = int(extents(grid.take(rows[:1]))[0])
    above = np.flatnonzero(grid.is_text[: rows[0]].any(axis=1))
    for row in above[::-1][:3]:
        line = grid.take(slice(row, row + 1))
        words = line.texts()
        # R and printed data frames leave out the cell above the row labels.
        if (line.kinds != Kind.ABSENT).sum() == width - 1 and _has_row_labels(grid, rows, columns):
            words = ("", *words)
        heading = tuple(words[column] for column in columns)
        if all(heading[1:]) and any(heading) and not _is_units(heading):
            titled = len(columns) > 1 and any(map(_TITLE.fullmatch, heading))
            if titled or (line.kinds > Kind.EMPTY)[0, width + 1 :].any():
                continue
            return heading
    return ("",) * len(columns)


def _has_row_labels(grid: Grid, rows: np.ndarray, columns: np.ndarray) -> bool:
    return bool(columns[0] > 0 or is_counting(grid.take(rows, slice(1)).reals.ravel()))


def _is_units(heading: tuple[str, ...]) -> bool:
    return all(word[:1] in "[(" for word in heading) or (len(set(heading)) == 1 < len(heading))


def is_counting(numbers: np.ndarray) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ..."""
    return any(np.array_equal(numbers, np.arange(len(numbers)) + start) for start in (0, 1))
