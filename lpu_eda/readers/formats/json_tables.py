"""The ways in which one matrix or vector is written in JSON."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lpu_eda.errors import InputError
from lpu_eda.readers import remarks
from lpu_eda.readers.formats.json_sparse import sparse_candidate
from lpu_eda.readers.found import Candidate, Found, Wanted, is_rhs_name, quoted
from lpu_eda.readers.numeric.numerals import is_number, parse_cell
from lpu_eda.readers.tabular.accounting import account_for
from lpu_eda.readers.tabular.blocks import read_table
from lpu_eda.readers.tabular.grid import Grid
from lpu_eda.readers.tabular.records import records_candidate, records_grid
from lpu_eda.readers.tabular.values import full_values
from lpu_eda.system.validation import is_symmetric

_FACTOR_KEY = re.compile(r"(?:\w+_)?(?:scal(?:e|ing)|factor|multiplier|scalefactor)(?:_\D+)?", re.I)
_UNIT_KEY = re.compile(r"units?\b|note|title|description", re.IGNORECASE)
_NUMBERED = re.compile(r"(\D*)(\d{1,9})")


def as_candidate(node: Any, name: str, wanted: Wanted) -> Candidate | None:
    """None for a node that is no array of numbers, though it may hold some."""
    if isinstance(node, dict):
        _require_no_factor(node, name)
        return sparse_candidate(node, name) or _from_object(node, name, wanted)
    if not isinstance(node, list):
        scalar = _is_numeric(node) and (not name or name[-1] in "Ab")
        return _from_rows([[node]], name, wanted) if scalar else None
    if all(map(_is_cell, node)):
        return _from_rows([[cell] for cell in node], name, wanted)
    if all(isinstance(row, list) and all(map(_is_cell, row)) for row in node):
        return _from_rows(node, name, wanted)
    return _from_records(node, (), name, wanted) if all(map(_is_record, node)) else None


def _require_no_factor(node: dict[str, Any], name: str) -> None:
    for key, value in node.items():
        place = f"the key {quoted(f'{name}.{key}'.removeprefix('.'))}"
        if _FACTOR_KEY.fullmatch(key) and _is_cell(value) and not is_rhs_name(name):
            remarks.require_harmless(f"scale {value}", place, comment=True)
        elif (
            isinstance(value, str) and _UNIT_KEY.search(f"{name}.{key}") and not _is_numeric(value)
        ):
            remarks.require_harmless(value, place, comment=not key.lower().startswith("unit"))


def _is_cell(node: Any) -> bool:
    return not isinstance(node, list | dict)


def _is_record(node: Any) -> bool:
    return isinstance(node, dict) and all(map(_is_cell, node.values()))


def _is_numeric(node: Any) -> bool:
    if isinstance(node, str):
        return any(is_number(parse_cell(node, mark)) for mark in ("point", "comma"))
    return type(node) in (int, float)


def _from_object(node: dict[str, Any], name: str, wanted: Wanted) -> Candidate | None:
    values = list(node.values())
    if "schema" in node and isinstance(node.get("data"), list):
        return as_candidate(node["data"], name, wanted)
    if "data" in node and len(node) > 1 and node.keys() <= {"columns", "index", "data", "name"}:
        return _from_split(node, name, wanted)
    if len(node) > 1 and all(map(_is_numeric, values)) and _is_series(node, name):
        keys = _ordered(node)
        return _from_records([{"": node[key]} for key in keys], keys, name, wanted)
    if values and all(map(_is_record, values)) and len(set(map(frozenset, values))) == 1:
        columns = node
    elif _are_columns(node):
        columns = {key: dict(enumerate(column)) for key, column in node.items()}
    else:
        return None
    keys = _ordered(map(str, first := next(iter(columns.values()))))
    rows = [{key: column[row] for key, column in columns.items()} for row in _ordered(first)]
    table = _from_records(rows, keys if columns is node else (), name or _lone(node), wanted)
    return table and replace(table, read=partial(_read_either_way, table))


def _lone(node: dict[str, Any]) -> str:
    return next(iter(node)) if len(node) == 1 else ""


def _is_series(node: dict[str, Any], name: str) -> bool:
    """Not the settings that lie beside a matrix, nor the A and b of one unknown."""
    return not node.keys() & {"A"} and (not name or is_rhs_name(name) or _are_numbered(node))


def _are_columns(node: dict[str, Any]) -> bool:
    """Lists of one length that make a square, perhaps with b or labels, or triplets."""
    values = list(node.values())
    if len(node) < 2 or not all(isinstance(v, list) and all(map(_is_cell, v)) for v in values):
        return False
    lengths = set(map(len, values))
    if len(lengths) > 1 or ("A" in node and len(values[0]) == 1):
        return False
    squared = len(node) - len(values[0]) in (0, 1, 2)
    return squared and (_are_numbered(node) or not (node.keys() & {"x", "rhs"} or len(node) == 2))


def _are_numbered(keys: Iterable[Any]) -> bool:
    matches = [_NUMBERED.fullmatch(str(key)) for key in keys]
    return all(matches) and len({match[1] for match in matches if match}) == 1


def _ordered(keys: Iterable[Any]) -> list[Any]:
    """JSON keeps no order of keys, and a sorting writer puts 10 before 2."""
    given = list(keys)
    numbered = [key for key in given if _NUMBERED.fullmatch(str(key))]
    if not _are_numbered(numbered):
        return given
    others = [key for key in given if not _NUMBERED.fullmatch(str(key))]
    last = [key for key in others if is_rhs_name(key)]
    numbered.sort(key=lambda key: (len(str(key)), key))
    return [key for key in others if key not in last] + numbered + last


def _from_split(node: dict[str, Any], name: str, wanted: Wanted) -> Candidate | None:
    data = node["data"]
    rows = (
        [row if isinstance(row, list) else [row] for row in data] if isinstance(data, list) else []
    )
    heading, index = (
        node[key] if isinstance(node.get(key), list) else list[Any]()
        for key in ("columns", "index")
    )
    return records_candidate(rows, heading, index, name, wanted)


def _from_records(
    records: list[dict[str, Any]], labels: Iterable[Any], name: str, wanted: Wanted
) -> Candidate | None:
    keys = _ordered(dict.fromkeys(key for record in records for key in record))
    rows = ([record.get(key, "") for key in keys] for record in records)
    return records_candidate(rows, keys, list(labels), name, wanted)


def _from_rows(rows: list[list[Any]], name: str, wanted: Wanted) -> Candidate | None:
    if not any(_is_numeric(cell) for row in rows for cell in row):
        return None
    grid = records_grid(rows, wanted)
    return Candidate(name, grid.shape, partial(_read_rows, grid), tabular=True)


def _read_rows(grid: Grid, wanted: Wanted) -> Found:
    """Lists are exact: what has the shape of A or b is not searched for labels."""
    rows, columns = grid.shape
    if not wanted.layout and (
        1 in grid.shape or (rows == columns and np.isfinite(grid.reals).all())
    ):
        return Found(full_values(grid))
    account_for(grid)
    return read_table(grid, wanted)


def _read_either_way(table: Candidate, wanted: Wanted) -> Found:
    """pandas writes an object of columns by default, and one of rows that looks the same."""
    found = table.read(wanted)
    square = len(found.values) == len(found.values.T)
    if wanted.general and not (square and is_symmetric(found.values)):
        raise InputError(
            "its members may be the rows or the columns of A, and for an unsymmetric A that "
            "matters. Save a list of rows, as pandas does with orient='values'"
        )
    return found
