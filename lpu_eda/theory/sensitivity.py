"""A first-order estimate of how real parts scatter the answer, quick enough to compare designs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from lpu_eda._support.arrays import Floats
from lpu_eda.theory.network import Network, laplacian

# An element's output is 2 (own offset) - (buffer's offset) away from ideal.
OFFSET_GAIN_SQUARED = 5
_UNIFORM_VARIANCE = 1 / 3
_DRAWS = 600


@dataclass(frozen=True)
class Imperfections:
    """Limits, within which each part is taken to be uniform."""

    tolerance: Callable[[Floats], Floats]
    """Of each conductance, which may be several resistors."""
    gain_tolerance: float
    """Of a resistor that sets an amplifier's gain."""
    supply_tolerance: float
    offset_volts: float
    bias_amps: float


def scattered(network: Network, parts: Imperfections, missed_amps: Floats) -> tuple[Floats, Floats]:
    """The unknowns' shifts in volts from parts and from rounding, a row for each of some boards.

    `missed_amps` is the size of the current that rounding misplaces at each unknown. It is drawn
    like the rest, so that no design wins by errors that happen to cancel for one b. The draws are
    always the same. Raises `LinAlgError` for a network that is not stable.
    """
    factors = cho_factor(network.matrix(), check_finite=False)
    currents = network.currents()
    variance = _UNIFORM_VARIANCE * _injected(network, parts, cho_solve(factors, currents))
    variance += np.diag(1e-9 * np.diag(variance) + 1e-60)
    strays, (level, inverter), misses = _draws(network.size, network.n)
    amps = np.linalg.cholesky(variance) @ strays
    amps += np.outer(parts.supply_tolerance * currents, level)
    offset = parts.offset_volts / network.supply_volts
    mismatch = np.hypot(np.sqrt(2) * parts.gain_tolerance, offset)
    amps += np.outer(mismatch * np.minimum(currents, 0), inverter)
    missed = missed_amps[:, None] * misses
    missed = np.vstack([missed, -missed]) if network.is_mirrored else missed
    ohms = cho_solve(factors, np.eye(network.size, network.n), check_finite=False)
    return amps.T @ ohms, missed.T @ ohms


@lru_cache(maxsize=1)
def _draws(nodes: int, unknowns: int) -> tuple[Floats, Floats, Floats]:
    rng = np.random.default_rng(0)
    strays, supply = rng.standard_normal((nodes, _DRAWS)), rng.uniform(-1, 1, (2, _DRAWS))
    return strays, supply, rng.standard_normal((unknowns, _DRAWS))


def _injected(network: Network, parts: Imperfections, volts: Floats) -> Floats:
    """The covariance of the stray currents into the nodes, with every part at its limit.

    What a resistor takes from one node it gives to the other. An element's two sides err apart.
    """
    branches = network.coupling + np.diag(network.ground)
    across = np.subtract.outer(volts, volts) + np.diag(volts)
    rows, columns = np.nonzero(branches)
    siemens = branches[rows, columns]
    flows, active = siemens * across[rows, columns], siemens < 0
    squares = (flows * parts.tolerance(np.abs(siemens))) ** 2
    squares += active * (
        2 * (flows * parts.gain_tolerance) ** 2
        + OFFSET_GAIN_SQUARED * (siemens * parts.offset_volts) ** 2
        + 2 * parts.bias_amps**2
    )
    apart = active | (rows == columns)
    between = np.zeros_like(branches)
    between[rows[~apart], columns[~apart]] = squares[~apart]
    supply = np.abs(network.supply)
    supplied = (network.currents() - supply * volts) * parts.tolerance(supply)
    alone = np.bincount(rows[apart], squares[apart], network.size)
    return laplacian(between) + np.diag(alone + supplied**2)
