import numpy as np
import pytest
import scipy.linalg
import scipy.sparse.linalg

from lpu_eda.host.solving.account import account
from lpu_eda.host.solving.blocks import overlapping_blocks
from lpu_eda.host.solving.inverse import NoAnswerError, Reading, require_plausible
from lpu_eda.host.solving.iteration import refine, without_a_board
from lpu_eda.host.solving.traffic import Metered, Traffic
from lpu_eda.report.summary import account_rows
from lpu_eda.system.samples import random_matrix
from lpu_eda.system.system import relative_error


def problem(n, condition, seed=0):
    rng = np.random.default_rng(seed)
    matrix, x = random_matrix(n, rng, 1, condition), rng.normal(size=n)
    return matrix, matrix @ x, x


def rough_board(matrix, error, seed=0):
    """Parts that are off by `error`, and readings of twelve bits."""
    rng = np.random.default_rng(seed)
    shifted = matrix * (1 + error * rng.uniform(-1, 1, matrix.shape))
    inverse = np.linalg.inv((shifted + shifted.T) / 2)

    def read(residual):
        values = inverse @ residual
        step = np.abs(values).max() / 2048
        return Reading(step * np.round(values / step))

    return read


@pytest.mark.parametrize("seed", range(20))
def test_convergence_means_ten_digits(seed):
    matrix, rhs, x = problem(20 + 4 * seed, 10 ** (1 + seed % 4), seed)
    scales = 10 ** np.random.default_rng(seed).uniform(-1, 1, len(x))
    matrix, rhs, x = matrix * scales * scales[:, None], rhs * scales, x / scales
    solution = refine(matrix, rhs, rough_board(matrix, 1e-3, seed))
    assert solution.converged and relative_error(solution.x, x) < 1e-10


def test_without_the_board_the_passes_rise_to_those_of_plain_conjugate_gradients():
    matrix, rhs, x = problem(150, 30)
    errors = []
    scipy.sparse.linalg.cg(
        matrix,
        rhs,
        rtol=1e-14,
        M=np.diag(1 / np.diag(matrix)),
        callback=lambda found: errors.append(relative_error(found, x)),
    )
    plain = 1 + next(count for count, error in enumerate(errors) if error < 1e-10)
    assert plain <= refine(matrix, rhs, without_a_board(matrix)).passes <= 1.2 * plain
    assert refine(matrix, rhs, rough_board(matrix, 1e-3)).passes <= 6 < plain / 5


def test_the_host_factors_nothing(monkeypatch):
    matrix, rhs, x = problem(30, 100)
    board = rough_board(matrix, 1e-3)
    for library in (np.linalg, scipy.linalg):
        for name in ("solve", "inv", "pinv", "cholesky", "lstsq", "eigh", "svd", "qr"):
            monkeypatch.delattr(library, name)
    assert relative_error(refine(matrix, rhs, board).x, x) < 1e-10


def test_a_matrix_beyond_double_precision_ends_with_that_cause():
    matrix = scipy.linalg.hilbert(8)
    solution = refine(matrix, np.ones(8), without_a_board(matrix))
    assert "condition number" in solution.reason and "--stop-at" in solution.reason
    accepted = refine(matrix, np.ones(8), without_a_board(matrix), 1e-5)
    exact = scipy.linalg.invhilbert(8) @ np.ones(8)
    assert accepted.converged and relative_error(accepted.x, exact) < 1e-5


def test_a_board_that_repeats_itself_does_not_converge():
    matrix, rhs, _ = problem(5, 10)
    assert "after 150 passes" in refine(matrix, rhs, lambda _: Reading(np.ones(5))).reason
    assert "reads zero" in refine(matrix, rhs, lambda _: Reading(np.zeros(5))).reason


@pytest.mark.parametrize(
    "spoil",
    [lambda z: 0 * z, lambda z: -z, lambda z: z[::-1], lambda z: z * np.nan, lambda z: 0 * z + 1],
)
def test_readings_of_a_broken_board_are_refused(spoil):
    matrix, rhs, x = problem(6, 10)
    require_plausible(matrix, rhs, 1.01 * x, 0.05)
    with pytest.raises(NoAnswerError, match="do not satisfy equation"):
        require_plausible(matrix, rhs, spoil(x), 0.05)


@pytest.mark.parametrize("size", [1, 2, 4, 8, 30])
def test_blocks_cover_every_row_and_fit_the_board(size):
    blocks = overlapping_blocks(problem(21, 10)[0], size)
    assert {row for block in blocks for row in block} == set(range(21))
    assert all(len(set(block)) == min(size, 21) for block in blocks)
    assert size != 4 or sum(map(len, blocks)) >= 28


def test_the_account_adds_the_link_to_the_waits():
    class Wire:
        transfer = wait = staticmethod(lambda *_: b"")

    link = Metered(Wire())
    for _ in range(100):
        link.transfer("chain", bytes(20))
    link.wait(0.7)
    link.count_readings(8)
    assert link.traffic - Traffic(requests=1) == Traffic(99, 2000, 0.7, 8)
    matrix, rhs, _ = problem(4, 10)
    cost = account(matrix, rhs, link.traffic, 0.5, 1e-10)
    assert (cost["seconds"], cost["joules"]) == pytest.approx((1.0, 0.5))
    assert cost["host_iterations"] in (4, 5)
    assert "The computer wins" in dict(account_rows(cost, 2))["SciPy"]
    bounded = cost | {"seconds": 0.17, "scipy_s": 1e-4, "scipy_is_bound": True}
    assert "over 1,000 times" in dict(account_rows(bounded, 2))["SciPy"]
    assert "no slower" in dict(account_rows(cost | {"scipy_s": 2.0}, 2))["SciPy"]
