"""A resistive network with signed conductances: what both of the paper's designs map to."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lpu_eda._support.arrays import Floats

Rounder = Callable[[Floats], Floats]
"""Takes non-negative conductances to the nearest that hardware can give."""


def keep(conductances: Floats) -> Floats:
    return conductances


@dataclass(frozen=True)
class Rounding:
    """What the hardware can give for each kind of conductance. The default is exact."""

    array: Rounder = keep
    supply: Rounder = keep
    ground: Rounder = keep
    pair: Rounder = keep


EXACT = Rounding()


def round_signed(rounder: Rounder, conductances: Floats) -> Floats:
    return np.sign(conductances) * rounder(np.abs(conductances))


def without_false_negatives(rounded: Floats, exact: Floats, diagonal: Floats) -> Floats:
    """Keeps rounding, of parts or of floats, from turning a passive branch into an active one."""
    noise = 1e-12 * np.abs(diagonal)
    passive = exact >= -noise
    return np.where(passive & (rounded <= noise), 0.0, rounded)


@dataclass(frozen=True, eq=False)
class Network:
    """Conductances in siemens. A negative one needs a negative-resistance element."""

    n: int
    """Unknowns. They are the first n nodes; in the proposed design their mirrors follow."""
    coupling: Floats
    """Between nodes: symmetric, with a zero diagonal."""
    ground: Floats
    supply: Floats
    """To the positive supply node where positive, to the negative one where negative."""
    supply_volts: float

    @property
    def size(self) -> int:
        return len(self.ground)

    @property
    def is_mirrored(self) -> bool:
        return self.size == 2 * self.n

    @property
    def active_elements(self) -> int:
        return int(np.count_nonzero(self.coupling < 0) // 2 + np.count_nonzero(self.ground < 0))

    def passive_coupling(self) -> Floats:
        """The conductances between nodes that plain resistors make."""
        return np.maximum(self.coupling, 0)

    def matrix(self) -> Floats:
        """The nodal matrix with the supply nodes held fixed: the paper's K plus Ks."""
        return laplacian(self.coupling) + np.diag(self.ground + np.abs(self.supply))

    def currents(self) -> Floats:
        return self.supply * self.supply_volts

    def node_volts(self) -> Floats:
        return np.asarray(np.linalg.solve(self.matrix(), self.currents()), dtype=float)


def laplacian(weights: Floats) -> Floats:
    return np.diag(weights.sum(axis=0)) - weights


def off_diagonal(matrix: Floats) -> Floats:
    return matrix - np.diag(np.diag(matrix))
