"""Reads a table as A. Where its shape allows several readings, one alone must make sense."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda.errors import InputError
from lpu_eda.readers.found import AmbiguousError, Found, Wanted, is_rhs_name, listed, quoted
from lpu_eda.readers.tabular import labels
from lpu_eda.readers.tabular.frame import Table, is_counting
from lpu_eda.readers.tabular.triplets import may_be_triplets, named_triplets, read_triplets
from lpu_eda.readers.tabular.values import full_values, matrix_values
from lpu_eda.system.validation import is_symmetric

_MEANINGS = {
    "table": "a plain table",
    "labelled": "a table with numbers as labels",
    "augmented": "A with b as its last column",
    "triplets": "triplets of row, column and value",
}


@dataclass(frozen=True)
class _Reading:
    layout: str
    found: Found


def read_matrix(table: Table, wanted: Wanted) -> Found:
    if wanted.layout == "triplets" or (not wanted.layout and named_triplets(table)):
        return read_triplets(named_triplets(table) or table)
    if wanted.layout == "table":
        return _dense(table, wanted)
    if wanted.layout == "flat":
        return _dense(labels.folded(table, math.isqrt(table.body.is_value.sum())), wanted)
    marked = labels.without_marked_labels(table)
    if wanted.layout == "labelled":
        return _dense(marked if marked.shape != table.shape else _labelled(table), wanted)
    return _only_sensible(_attempts(marked, wanted, marked.shape != table.shape), wanted)


def _attempts(
    table: Table, wanted: Wanted, marked: bool
) -> Iterator[tuple[str, Callable[[], Found]]]:
    rows, columns = table.shape
    if may_be_triplets(table) and not wanted.layout and rows > 4:
        yield "triplets", partial(read_triplets, table)
    yield "table", lambda: _dense(labels.without_size_line(table), wanted)
    if may_be_triplets(table) and not wanted.layout and rows <= 4:
        yield "triplets", partial(_few_triplets, table)
    if rows > 1 and not table.numbered and _is_label_row(table):
        yield "labelled", partial(_dense, table.with_top_labels(), wanted)
    if columns > 1 and not marked and is_counting(labels.side_column(table)):
        yield "labelled", partial(_dense, table.with_side_labels(), wanted)
        if columns == rows + 1 and not wanted.layout and not any(table.heading):
            yield "augmented", partial(_dense, table, replace(wanted, layout="augmented"))


def _is_label_row(table: Table) -> bool:
    top = labels.top_row(table)
    named_rows = any(not own[0] and all(own[1:]) for own in table.labels)
    return is_counting(top) or named_rows or (top.tolist() == [2, 2] and table.shape == (3, 2))


def _few_triplets(table: Table) -> Found:
    """A small table of whole numbers is often valid as triplets, but seldom fills the diagonal."""
    found = read_triplets(table)
    if not (found.numbered or _is_plausible(found)):
        raise _NotThis
    return found


class _NotThis(InputError):
    """The reading does not apply, so it has no fault to report."""


def _only_sensible(attempts: Iterator[tuple[str, Callable[[], Found]]], wanted: Wanted) -> Found:
    outcomes = [outcome for layout, read in attempts if (outcome := _tried(layout, read))]
    readings = [each for each in outcomes if isinstance(each, _Reading)]
    fitting = [each for each in readings if _fits(each.found, wanted)]
    sensible = [each for each in fitting if wanted.general or _is_plausible(each.found)]
    if wanted.general:
        sensible = [each for each in sensible if each.found.values.shape[1] > 1] or sensible
    if len(sensible) > 1:
        raise AmbiguousError(_ambiguity(sensible))
    if usable := [each for each in sensible or fitting if each.layout != "augmented"]:
        return usable[0].found
    if errors := [each for each in outcomes if isinstance(each, InputError)]:
        raise errors[0]
    return readings[0].found


def _tried(layout: str, read: Callable[[], Found]) -> _Reading | InputError | None:
    try:
        return _Reading(layout, read())
    except _NotThis:
        return None
    except InputError as error:
        return error


def _ambiguity(readings: list[_Reading]) -> str:
    layouts = dict.fromkeys(each.layout for each in readings)
    choices = " or as ".join(f"{_MEANINGS[layout]} (--layout {layout})" for layout in layouts)
    return f"its layout is ambiguous: it can be read as {choices}"


def _fits(found: Found, wanted: Wanted) -> bool:
    rows, columns = found.values.shape
    return rows == columns or (wanted.general and rows > columns)


def _is_plausible(found: Found) -> bool:
    values = found.values
    is_square = len(values) == len(values.T)
    return is_square and bool((values.diagonal() > 0).all()) and is_half_symmetric(values)


def is_half_symmetric(values: Floats) -> bool:
    """Symmetric, or one triangle of what may be."""
    return not np.triu(values, 1).any() or not np.tril(values, -1).any() or is_symmetric(values)


def _labelled(table: Table) -> Table:
    """The user says that there are labels, and the shape says where."""
    rows, columns = table.shape
    if min(rows, columns) < 2 and rows == columns:
        raise InputError("it is too small to have labels")
    side = rows <= columns or (columns > 1 and is_counting(labels.side_column(table)))
    top = rows == columns or not side
    table = table.with_top_labels() if top else table
    return table.with_side_labels() if side else table


def _dense(table: Table, wanted: Wanted) -> Found:
    table, extra = labels.in_label_order(table, wanted.general)
    rhs = None
    if extra:
        rhs, table = _beside(table, extra, wanted)
    elif _ends_in_rhs(table, wanted):
        name = f", {quoted(table.heading[-1])}," if table.heading[-1] else ""
        rhs = full_values(table.body.take(columns=slice(-1, None))).ravel()
        table = table.with_columns(slice(-1)).noting(f"Took the last column{name} as b.")
    found = _values(table, wanted)
    found = replace(found, labels=table.labels, heading=table.heading)
    return replace(found, rhs=rhs, numbered=table.numbered).noting(*table.notes)


def _beside(table: Table, extra: Table, wanted: Wanted) -> tuple[Floats | None, Table]:
    """Of the columns beside a labelled matrix, one may be b."""
    named = [name for name in extra.heading if is_rhs_name(name)]
    named = [extra.heading[-1]] if wanted.layout == "augmented" else named
    column = extra.column_called(named[0]) if len(named) == 1 else None
    if column:
        table = table.noting(f"Took the column {quoted(named[0])} as b.")
    if unused := [name for name in extra.heading if not column or name != named[0]]:
        names = listed(map(quoted, unused))
        table = table.noting(f"Left out {names}; --pick-rhs NAME takes such a column as b.")
    return full_values(column.body).ravel() if column else None, table


def _values(table: Table, wanted: Wanted) -> Found:
    try:
        return matrix_values(table.body, wanted.mirror)
    except InputError as error:
        if (
            table.body.is_value[0, 0]
            or (table.labels and all(table.heading))
            or min(table.shape) < 2
        ):
            raise
        top, side = labels.top_row(table)[1:], labels.side_column(table)[1:]
        if not labels.are_indices(top) and set(top) != set(side):
            raise
        hint = "If the first row and column are labels, pass --layout labelled"
        raise InputError(f"{error}. {hint}") from None


def _ends_in_rhs(table: Table, wanted: Wanted) -> bool:
    rows, columns = table.shape
    if columns < 2 or wanted.layout == "augmented":
        return columns > 1
    # Columns may simply be lettered a, b, c, ...
    lettered = table.heading[-2].lower() in ("a", "e") and len(table.heading[-1]) == 1
    shaped = columns == rows + 1 or (wanted.general and rows > columns - 1)
    return shaped and is_rhs_name(table.heading[-1]) and (not lettered or columns == 2 > rows)
