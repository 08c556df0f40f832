"""From a file, a typed literal or an array to a checked system."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lpu_eda.errors import InputError
from lpu_eda.readers import choosing, matching
from lpu_eda.readers.found import Found, Labels, Wanted, located
from lpu_eda.readers.limits import shape_text
from lpu_eda.readers.numeric.memory import finite
from lpu_eda.readers.rhs import RightHandSides, first_entries, rhs_beside, rhs_from
from lpu_eda.readers.sources import open_source
from lpu_eda.readers.square import completed
from lpu_eda.system import validation
from lpu_eda.system.system import System


def load_system(
    matrix: Any,
    rhs: Any = None,
    *,
    name: str | None = None,
    pick: str | None = None,
    pick_rhs: str | None = None,
    layout: str | None = None,
    decimal: str | None = None,
    mirror: bool = False,
    normal_equations: bool = False,
) -> System:
    """Reads and checks Ax = b. Each keyword is the command-line flag of the same name.

    `matrix` and `rhs` may each be a path, a literal such as "[4 -1; -1 3]", an array, nested lists,
    a sparse matrix or a pandas object. Raises `InputError`; whatever was assumed is in the result's
    `notes`.
    """
    wanted = Wanted(layout=layout, decimal=decimal, general=normal_equations, mirror=mirror)
    return _load(matrix, rhs, wanted, name, pick, pick_rhs)[0]


def load_cases(
    matrix: Any,
    rhs: Any = None,
    *,
    name: str | None = None,
    pick: str | None = None,
    pick_rhs: str | None = None,
    layout: str | None = None,
    decimal: str | None = None,
    mirror: bool = False,
    normal_equations: bool = False,
) -> tuple[System, RightHandSides]:
    """As `load_system`, for a b that may have several columns. The system holds the first."""
    wanted = Wanted(None, layout, decimal, normal_equations, mirror, several=True)
    return _load(matrix, rhs, wanted, name, pick, pick_rhs)


def load_right_hand_sides(
    rhs: Any,
    n: int,
    labels: Sequence[str] = (),
    *,
    pick_rhs: str | None = None,
    decimal: str | None = None,
) -> RightHandSides:
    """One or more columns of b, for an A of which only the size and labels are known."""
    known = (tuple(labels),) if len(labels) else ()
    return rhs_from(rhs, Wanted(n, decimal=decimal, labels=known, several=True), pick_rhs)


def load_operands(
    matrix: Any,
    vector: Any = None,
    *,
    pick: str | None = None,
    layout: str | None = None,
    decimal: str | None = None,
) -> System:
    """A and a vector to multiply it by, as `matrix` and `rhs`. A need only be square."""
    wanted = Wanted(layout=layout, decimal=decimal, general=True)
    system = _read(matrix, vector, wanted, pick, None)[0]
    if system.matrix.shape != (system.n, system.n):
        raise InputError(f"A must be square, and is {shape_text(system.matrix.shape)}")
    return system


def _load(
    matrix: Any, rhs: Any, wanted: Wanted, name: str | None, pick: str | None, pick_rhs: str | None
) -> tuple[System, RightHandSides]:
    _require_text(name=name)
    given, b, a, label = _read(matrix, rhs, wanted, pick, pick_rhs)
    given = replace(given, name=name or given.name)
    check = validation.normal_equations if wanted.general else validation.checked
    with located(label):
        try:
            system = check(given)
        except InputError as error:
            raise InputError(f"{error}{a.as_read}") from None
    if system.is_normal_equations:
        with np.errstate(all="ignore"):
            b = replace(b, values=finite(a.values.T @ b.values))
    return system, b


def _read(
    matrix: Any, rhs: Any, wanted: Wanted, pick: str | None, pick_rhs: str | None
) -> tuple[System, RightHandSides, Found, str]:
    """The unchecked system, every b, A as it was found, and the name of its file."""
    _require_text(pick=pick, pick_rhs=pick_rhs)
    source = open_source(matrix, wanted)
    with located(source.label):
        chosen = choosing.choose_matrix(source.candidates, wanted, pick)
        a = completed(choosing.read_chosen(chosen, source.candidates, wanted), wanted)
    rows = (*a.labels, a.heading) if len(a.heading) == len(a.values) else a.labels
    wanted = replace(wanted, length=len(a.values), layout=None, general=False, mirror=False)
    wanted = replace(wanted, numbered=a.numbered, habit=a.habit, labels=tuple(filter(all, rows)))
    if rhs is None:
        with located(source.label):
            b = rhs_beside(a, source, chosen, wanted, pick_rhs)
    else:
        b = rhs_from(rhs, wanted, pick_rhs)
    notes = (*a.notes_on("A"), *b.notes)
    if rhs is not None and a.rhs is not None:
        notes += ("b: Taken from --rhs, in place of the one stored with A.",)
    first = first_entries(a.values[0]) + "; ..." * (len(a.values) > 1)
    reading = f"{shape_text(a.values.shape)} A = [{first}] {source.origin(chosen)}; {b.reading}"
    system = System(a.values, b.values[:, 0].copy(), source.stem, notes, _unknowns(a, b), reading)
    return system, b, a, source.label if source.is_file else ""


def _unknowns(a: Found, b: RightHandSides) -> Labels:
    for labels in (a.heading, *a.labels, b.labels):
        named = len(set(labels) - {""}) == len(labels) == a.values.shape[1]
        if named and not matching.only_count(labels):
            return tuple(" ".join(label.split()) for label in labels)
    return ()


def _require_text(**given: object) -> None:
    for keyword, value in given.items():
        if value is not None and not isinstance(value, str):
            raise InputError(f"{keyword} must be text; got {type(value).__name__}")
