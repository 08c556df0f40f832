"""What an error in each conductance does to x, to first order and without its sign.

Only squares are used, so no choice can be made to cancel the error of the known answer. A node
counts as at least fairly large, so that the board builds all of A, even where x happens to be zero.
"""

import numpy as np
from numpy.typing import ArrayLike

from lpu_eda._support.arrays import Floats
from lpu_eda.design.palette.greedy import Indices
from lpu_eda.theory.network import Network
from lpu_eda.theory.sensitivity import OFFSET_GAIN_SQUARED


class Sensitivity:
    """Each figure is a squared error, in a typical one of the unknowns that move most."""

    def __init__(self, network: Network, volts_per_unit: Floats) -> None:
        self.network, n = network, network.n
        inverse = _inverse(network.matrix())
        self.volts = inverse @ network.currents()
        largest = np.abs(self.volts[:n] / volts_per_unit).max() or 1 / np.min(volts_per_unit)
        self.rows = inverse[:n] / (volts_per_unit * largest)[:, None]
        """The error of each unknown for an ampere into each node."""
        # A conductance that is wrong by design is wrong on the mirror's side too.
        paired = self.rows[:, :n] - self.rows[:, n:] if network.is_mirrored else self.rows
        power = np.sum(paired**2, axis=1)
        self._scale = power.max() / power.sum()
        self._columns = self._scale * np.sum(paired**2, axis=0)
        self._gram = self._scale * self.rows.T @ self.rows
        self.nodes = np.diag(self._gram)
        """For a square ampere into each node."""
        self._typical = float(np.mean(self.volts**2)) or 0.01
        self._squares = (self.volts**2 + self._typical) / 2

    def coupling_miss(self, i: Indices, j: Indices) -> Floats:
        """For a square siemens between two unknowns, with the diagonal made up."""
        return self._columns[i] * self._squares[j] + self._columns[j] * self._squares[i]

    @property
    def supply_miss(self) -> Floats:
        return self._columns * self.network.supply_volts**2

    @property
    def diagonal_miss(self) -> Floats:
        return self._columns * self._squares[: self.network.n]

    def across(self, a: Indices, b: Indices) -> Floats:
        """The square of the volts between nodes."""
        far = np.where(a == b, 0.0, self.volts[b])
        return 0.8 * (self.volts[a] - far) ** 2 + 0.4 * self._typical

    def branch(self, a: Indices, b: Indices, active: ArrayLike) -> Floats:
        """For a square siemens of variance between nodes. An element's sides err separately."""
        apart = self.nodes[a] + self.nodes[b] - np.where(active, 0, 2 * self._gram[a, b])
        return np.abs(apart) * self.across(a, b)

    @property
    def supply_branch(self) -> Floats:
        level = np.sign(self.network.supply) * self.network.supply_volts
        return self._both_sides(self.nodes * (level - self.volts) ** 2)

    @property
    def ground_branch(self) -> Floats:
        return self._both_sides(self.nodes * self._squares)

    @property
    def reference(self) -> float:
        """For a square relative error of both supply nodes."""
        return self._of(self.network.currents())

    @property
    def inverter(self) -> float:
        """The same for the negative one alone."""
        return self._of(np.minimum(self.network.currents(), 0))

    @property
    def gains(self) -> float:
        """For the same relative variance in every gain stage's ratio."""
        a, b, siemens = self._elements()
        return float(siemens**2 @ self.branch(a, b, np.True_))

    @property
    def offsets(self) -> float:
        """For a square volt of variance in every offset of the elements."""
        a, b, siemens = self._elements()
        return float(OFFSET_GAIN_SQUARED * siemens**2 @ (self.nodes[a] + self.nodes[b]))

    def _elements(self) -> tuple[Indices, Indices, Floats]:
        """One to ground counts as its node's with itself."""
        triangle = np.triu(self.network.coupling) + np.diag(self.network.ground)
        a, b = np.nonzero(triangle < 0)
        return a, b, triangle[a, b]

    def _of(self, amps: Floats) -> float:
        return float(self._scale * np.sum((self.rows @ amps) ** 2))

    def _both_sides(self, each: Floats) -> Floats:
        return each.reshape(-1, self.network.n).sum(axis=0)


def _inverse(matrix: Floats) -> Floats:
    try:
        inverse = np.linalg.inv(matrix)
    except np.linalg.LinAlgError:
        inverse = np.linalg.pinv(matrix, hermitian=True)
    return np.asarray(inverse, dtype=float)
