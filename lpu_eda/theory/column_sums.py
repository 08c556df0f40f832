"""The sums of magnitudes that the proposed design needs of each column of A."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lpu_eda._support.arrays import Floats
from lpu_eda.errors import InputError
from lpu_eda.options import as_number
from lpu_eda.theory.network import Network, laplacian


def assemble(n: int, elements: Iterable[tuple[Sequence[int], ArrayLike]]) -> tuple[Floats, Floats]:
    """A, and the sum of the magnitudes in each of its columns, without a second pass over it.

    An element is the unknowns that it joins, from 0, and its own square matrix. A negative number
    stands for a fixed degree of freedom, which is left out.
    """
    n = as_number("n", n, int, 1, 50_000)
    matrix, sums = np.zeros((n, n)), np.zeros(n)
    for number, element in enumerate(elements, 1):
        places, values = _checked(element, n, f"element {number}")
        rows, inverse = np.unique(places[places >= 0], return_inverse=True)
        block = np.ix_(rows, rows)
        old = matrix[block]
        new = old.copy()
        np.add.at(new, np.ix_(inverse, inverse), values[np.ix_(places >= 0, places >= 0)])
        # Elements may cancel, so their own magnitudes would only bound the sums.
        sums[rows] += (np.abs(new) - np.abs(old)).sum(axis=0)
        matrix[block] = new
    return matrix, sums


def _checked(
    element: tuple[Sequence[int], ArrayLike], n: int, name: str
) -> tuple[np.ndarray, Floats]:
    try:
        unknowns, own = element
        places, values = np.asarray(unknowns), np.asarray(own).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a list of unknowns and a real matrix") from None
    if places.ndim != 1 or places.dtype.kind not in "iu" or np.any(places >= n):
        raise InputError(f"the unknowns of {name} must be whole numbers below {n}; got {unknowns}")
    if values.shape != 2 * places.shape or not np.isfinite(values).all():
        raise InputError(f"{name} needs a finite matrix of {len(places)} x {len(places)}")
    return places, values


def line_sums(array: Network) -> Floats:
    """All that each node's lines conduct, which a vector of ones draws out of them as current."""
    return np.ones(array.size) @ array.coupling + array.ground + np.abs(array.supply)


def pair_conductances(array: Network, diagonal: Floats, sums: Floats) -> Floats:
    """What gives A its diagonal, when the array's lines have these `sums`."""
    n = array.n
    return (diagonal - (sums[:n] + sums[n:]) / 2 - np.diag(array.coupling, n)) / 2


def row_terms(array: Network) -> Floats:
    """What each entry, then b and the tie to ground, take from half the diagonal of its row."""
    n = array.n
    entries = array.coupling.reshape(2, n, 2, n).sum(axis=(0, 2)) / 4
    others = [(side[:n] + side[n:]) / 4 for side in (np.abs(array.supply), array.ground)]
    return np.column_stack([entries * (1 + np.eye(n)), *others])


def between_mirrors(siemens: Floats) -> Floats:
    """The coupling that joins each node to its mirror."""
    return np.asarray(np.kron([[0, 1], [1, 0]], np.diag(siemens)), dtype=float)


@dataclass(frozen=True, eq=False)
class SplitNetwork(Network):
    """A node and its mirror may have both an element and a positive conductance."""

    beside: Floats
    """That conductance, which `coupling` leaves out."""

    def passive_coupling(self) -> Floats:
        return super().passive_coupling() + between_mirrors(self.beside)

    def matrix(self) -> Floats:
        return super().matrix() + laplacian(between_mirrors(self.beside))
