"""From the numbers that were found to a whole A."""

import math
from dataclasses import replace

import numpy as np

from lpu_eda.errors import InputError
from lpu_eda.readers.found import Found, Wanted, quoted
from lpu_eda.readers.limits import shape_text
from lpu_eda.readers.tabular.frame import framed
from lpu_eda.readers.tabular.grid import grid_of
from lpu_eda.readers.tabular.labels import are_indices
from lpu_eda.readers.tabular.matrix import is_half_symmetric
from lpu_eda.readers.tabular.triplets import read_triplets
from lpu_eda.system import validation


def completed(a: Found, wanted: Wanted) -> Found:
    """A of a usable shape, with a missing triangle filled in."""
    rows, columns = a.values.shape
    if wanted.layout == "augmented" and a.rhs is None and columns > 1:
        a = replace(a, values=a.values[:, :-1].copy(), rhs=a.values[:, -1].copy())
        a = replace(a, heading=a.heading[:-1])
        return completed(a.noting("Took the last column as b."), wanted)
    if wanted.layout == "triplets" and columns == 3 and not a.gaps:
        return completed(read_triplets(framed(grid_of(a.values.tolist(), "row"))), wanted)
    if wanted.layout == "flat" and _folds(rows, columns):
        size = math.isqrt(rows * columns)
        a = replace(a, values=a.values.reshape(size, size), labels=(), heading=())
        return completed(a.noting("Filled it row by row."), wanted)
    if rows == columns:
        return _mirrored(a, wanted)
    if wanted.general and rows > columns:
        return a
    shape = shape_text((rows, columns))
    raise InputError(f"A must be square, and is {shape}{_hint(a)}{a.as_read}")


def _folds(rows: int, columns: int) -> bool:
    return 1 == min(rows, columns) < rows * columns == math.isqrt(rows * columns) ** 2


def _hint(a: Found) -> str:
    """A flag is offered only where the numbers bear it out."""
    values = a.values
    rows, columns = values.shape
    if columns == rows + 1 and is_half_symmetric(values[:, :-1]):
        column = f"column {quoted(a.heading[-1])}" if any(a.heading) else "last column"
        return f". If its {column} is b, pass --layout augmented"
    if _folds(rows, columns) and is_half_symmetric(values.reshape(math.isqrt(values.size), -1)):
        return ". If it lists the rows one after another, pass --layout flat"
    if not rows > columns > 1:
        return ""
    if columns > 2 and are_indices(values[:, :2]) and not are_indices(values[:, -1]):
        return ". It looks like a list of entries. Save it as row, column and value, or as a table"
    if is_half_symmetric(values[:columns]) or is_half_symmetric(values[-columns:]):
        return ". It is symmetric but for some rows; delete those that are not part of A"
    return ". If it is meant to be tall, --normal-equations fits it by least squares"


def _mirrored(a: Found, wanted: Wanted) -> Found:
    lower, upper = np.tril(a.values, -1), np.triu(a.values, 1)
    if lower.any() == upper.any():
        return a
    side, other, half = ("lower", "upper", lower) if lower.any() else ("upper", "lower", upper)
    if wanted.mirror or (a.gaps and not wanted.general):
        note = f"Only the {side} triangle is given; it was mirrored to make A symmetric."
        return replace(a, values=a.values + half.T, notes=(*a.notes, note))
    if wanted.general:
        return a.noting(f"Taken as {side} triangular; --mirror would make it symmetric.")
    if validation.is_symmetric(a.values):
        return a
    row, column = np.unravel_index(np.argmax(np.abs(half)), half.shape)
    raise InputError(
        f"A is not symmetric: its {other} triangle is all zeros, and its worst pair is "
        f"A({row + 1},{column + 1}) = {half[row, column]:g} against A({column + 1},{row + 1}) = 0. "
        "If it is one triangle of a symmetric matrix, pass --mirror. If it is really triangular, "
        "pass --normal-equations, which squares the condition number"
    )
