"""Tables whose headings and labels are given apart from their cells: JSON's and pandas'."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lpu_eda.readers import remarks
from lpu_eda.readers.found import Candidate, Found, Wanted, quoted
from lpu_eda.readers.limits import require_count, require_shape
from lpu_eda.readers.numeric.decimals import decimal_mark
from lpu_eda.readers.numeric.memory import found_in
from lpu_eda.readers.numeric.numerals import Cell, Percent, parse_cell
from lpu_eda.readers.tabular.accounting import account_for
from lpu_eda.readers.tabular.blocks import read_framed
from lpu_eda.readers.tabular.frame import Table
from lpu_eda.readers.tabular.grid import Grid, Kind, grid_of, within_limits


def records_grid(rows: Iterable[list[Any]], wanted: Wanted) -> Grid:
    given = within_limits(rows)
    texts = (cell for row in given for cell in row if isinstance(cell, str))
    mark = decimal_mark(texts, wanted, usual="point") or "point"
    return grid_of(([_cell(cell, mark) for cell in row] for row in given), "row")


def records_candidate(
    rows: Iterable[list[Any]],
    heading: Sequence[Any],
    labels: Sequence[Any],
    name: str,
    wanted: Wanted,
) -> Candidate | None:
    grid = records_grid(rows, wanted)
    if not grid.is_value.any():
        return None
    names = tuple(map(_label, heading)) if len(heading) == grid.shape[1] else ("",) * grid.shape[1]
    words = (grid.kinds == Kind.TEXT).any(axis=0) & grid.is_text.all(axis=0)
    sets = [grid.take(columns=np.array([column])).texts() for column in np.flatnonzero(words)]
    sets += [tuple(map(_label, labels))] * (len(labels) == grid.shape[0])
    table = Table(grid, names, tuple(sets)).with_columns(np.flatnonzero(~words))
    read = partial(_read, grid, table)
    return Candidate(name, table.shape, read, tabular=True, part=partial(_column, grid, table))


def is_pandas(data: Any) -> bool:
    return hasattr(data, "iloc") and hasattr(data, "to_numpy")


def pandas_candidate(data: Any, wanted: Wanted) -> Candidate:
    frame = data if hasattr(data, "columns") else data.to_frame(data.name or "")
    require_shape(frame.shape[1])
    require_count(frame.size, "cells")
    rows = frame.to_numpy(dtype=object).tolist()
    table = records_candidate(rows, list(frame.columns), list(frame.index), "", wanted)
    return table or Candidate("", (), lambda _: found_in(rows))


def _column(grid: Grid, table: Table, name: str) -> Candidate | None:
    if (column := table.column_called(name)) is None:
        return None
    return Candidate(name, column.shape, partial(_read, grid, column), tabular=True)


def _read(grid: Grid, table: Table, wanted: Wanted) -> Found:
    account_for(grid)
    percent = any(isinstance(cell, Percent) for cell in grid.cells[0])
    units = []
    for word in (*table.heading, *(label for each in table.labels for label in each)):
        remarks.require_label(word, "a label", percent)
        if (unit := remarks.unit_in(word)) and unit != word:
            units.append((unit, quoted(word)))
    remarks.require_one_unit(units)
    return replace(read_framed(table, wanted), numbered=False)


def _label(label: Any) -> str:
    return ":".join(map(str, label)) if isinstance(label, tuple) else str(label)


def _cell(node: Any, mark: str) -> Cell:
    node = node.item() if isinstance(node, np.number) else node
    if type(node) in (int, float, complex):
        return node
    return "null" if node is None else parse_cell(str(node), mark)
