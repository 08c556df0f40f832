"""Test systems: the paper's random class, and a sparse one."""

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda.system.system import System


def random_matrix(n: int, rng: np.random.Generator, low: float, high: float) -> Floats:
    """A dense matrix whose eigenvalues lie from `low` to `high` and include both."""
    spectrum = np.concatenate([[high, low], rng.uniform(low, high, max(n - 2, 0))])[:n]
    basis, _ = np.linalg.qr(rng.standard_normal((n, n)))
    matrix = (basis * spectrum) @ basis.T
    return (matrix + matrix.T) / 2


def with_random_solution(matrix: Floats, rng: np.random.Generator, name: str) -> System:
    """The paper's right-hand side: b = A x for an x within half a volt."""
    return System(matrix, matrix @ rng.uniform(-0.5, 0.5, len(matrix)), name)


def dense(n: int, seed: int = 0) -> System:
    """The paper's random class, in siemens: eigenvalues from 10 to 1000 microsiemens."""
    rng = np.random.default_rng(seed)
    return with_random_solution(random_matrix(n, rng, 10e-6, 1000e-6), rng, f"dense{n}")


def sparse(n: int, density: float, seed: int = 0) -> System:
    """A random pattern of mixed signs, shifted to a condition number near 20."""
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.uniform(-1, 1, (n, n)) * (rng.random((n, n)) < density), 1)
    matrix = upper + upper.T + np.diag(rng.uniform(0, 1, n))
    spectrum = np.linalg.eigvalsh(matrix)
    matrix += (max(np.ptp(spectrum), 1) / 19 - spectrum[0]) * np.eye(n)
    return with_random_solution(matrix, rng, f"sparse{n}")
