"""The verdict, and the sentences that explain it."""

import math
from collections.abc import Iterator

from lpu_eda.sim.results import BudgetLine, Load, MonteCarlo, Stability, Verdict, Verification
from lpu_eda.units import counted, percent, quantity

_CAUSES = {
    "rounding": "the resistors' values",
    "tolerance": "resistor tolerance",
    "offset": "op-amp offset",
    "reference": "the reference's tolerance",
    "finite gain": "the op-amps' finite gain",
    "wires": "the resistance of the tracks",
}
MOST_UNSTABLE_SHARE = 0.05
MEDIAN_CEILING = 10
"""The median board may miss the limit by this factor before a warning becomes a failure."""
POOR_DAMPING = 0.15
"""Below this a mode overshoots by 60%, and a little more capacitance may make it oscillate."""


def judge(found: Verification) -> tuple[Verdict, tuple[str, ...]]:
    if failures := (*circuit_faults(found), *_inaccuracies(found)):
        return "fail", failures
    if warnings := (*_scatter(found), *ringing(found)):
        return "warn", warnings
    return "pass", ()


def largest_cause(budget: tuple[BudgetLine, ...], basis: str) -> BudgetLine:
    """Of the nominal error, or of the 95th percentile, to which the nominal causes add."""
    lines = [line for line in budget if line.basis in (basis, "nominal")]
    return max(lines, key=lambda line: line.error)


def circuit_faults(found: Verification) -> tuple[str, ...]:
    """The failures that no limit on the error excuses, and that refinement cannot cure."""
    saturations = (_saturation(load) for load in found.loads if load.exceeded)
    return (*_instabilities(found), *saturations)


def ringing(found: Verification) -> Iterator[str]:
    mode = found.stability.least_damped if found.stability else None
    if mode and mode.ratio < POOR_DAMPING:
        yield (
            f"The circuit rings at {quantity(mode.hertz, 'Hz')} with a damping ratio of only "
            f"{mode.ratio:.2g}; below {POOR_DAMPING:g}, a real board may oscillate."
        )


def _instabilities(found: Verification) -> Iterator[str]:
    samples = found.monte_carlo
    if found.stability and not found.stability.stable:
        yield _instability(found.stability, found.error <= found.max_error)
    elif found.step and found.step.settling_s is None and not found.saturates:
        yield (
            f"The circuit is unstable after the step: in {found.engines['step response']} "
            f"it has not settled after {quantity(found.step.times_s[-1], 's')}."
        )
    elif samples and samples.unstable > MOST_UNSTABLE_SHARE * len(samples.errors):
        yield _unstable_boards(samples)


def _inaccuracies(found: Verification) -> Iterator[str]:
    samples, limit = found.monte_carlo, percent(found.max_error)
    if not found.error <= found.max_error:
        yield (
            f"The nominal error is {percent(found.error)}, above the limit of "
            f"{limit}{_mostly(found, 'nominal', found.error)}."
        )
    if samples and not samples.median <= MEDIAN_CEILING * found.max_error:
        yield (
            f"With real parts the median error is {percent(samples.median)}, over "
            f"{MEDIAN_CEILING} times the limit of {limit}"
            f"{_mostly(found, '95th percentile', samples.median)}."
        )


def _scatter(found: Verification) -> Iterator[str]:
    samples = found.monte_carlo
    if samples and not samples.p95 <= found.max_error:
        yield (
            f"With real parts the 95th percentile of the error is {percent(samples.p95)}, above "
            f"the limit of {percent(found.max_error)}"
            f"{_mostly(found, '95th percentile', samples.p95)}."
        )
        if samples.unstable:
            yield _unstable_boards(samples)


def _unstable_boards(samples: MonteCarlo) -> str:
    return (
        f"{samples.unstable} of {counted(len(samples.errors), 'simulated board')} would be "
        "unstable: the tolerances are larger than the matrix's distance from singular."
    )


def _mostly(found: Verification, basis: str, error: float) -> str:
    """Nothing where the budget cannot explain the error, as with saturation or a vendor's model."""
    cause = largest_cause(found.budget, basis) if found.budget else None
    if cause is None or not 0.25 * error < cause.error or found.saturates:
        return ""
    return f"; the largest cause is {_CAUSES[cause.cause]}"


def _instability(stability: Stability, looks_right: bool) -> str:
    pole = stability.slowest_pole or 0j
    although = ", although its operating point looks right" if looks_right else ""
    if abs(pole.imag) > 1e-3 * abs(pole):
        how = f"it oscillates at {quantity(abs(pole.imag) / (2 * math.pi), 'Hz')}"
    else:
        growth = quantity(math.log(2) / pole.real, "s") if pole.real else "no finite time"
        how = (
            f"it runs to the rails, doubling every {growth}, as it does when the resistors "
            "form a matrix that is not positive definite"
        )
    return f"The circuit is unstable{although}: {how}."


def _saturation(load: Load) -> str:
    needed, limit = (quantity(value, load.unit) for value in (load.value, load.limit))
    return (
        f"{load.amplifier} saturates: it needs {needed}, and its {load.limit_name} ends at {limit}."
    )
