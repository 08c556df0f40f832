"""Poles and free responses of the nodal equations.

Both come from M = inv(G + shift C) C, whose eigenvalue m stands for the pole shift - 1/m. Arnoldi's
method on M needs one sparse factorisation, however far apart the time constants are.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lpu_eda._support.arrays import Floats
from lpu_eda.sim.circuit import Indices
from lpu_eda.sim.equations import Equations
from lpu_eda.sim.results import Poles, Stability

_ALL_POLES_UP_TO = 1000
_SEARCH_STEPS = 250
_ORDERS = (16, 24, 34, 48, 68, 96, 135, 190, 270, 380, 540)
_AGREEMENT = 2e-5
# An eigenvalue this far below the largest belongs to a node that follows its source at once.
_INSTANT = 1e-11


@dataclass(frozen=True, eq=False)
class Modes:
    """A sum of exponentials for each observed node."""

    poles: Poles
    amplitudes: NDArray[np.complex128]
    """A row for each pole."""

    def at(self, times: Floats) -> Floats:
        return (_exp(np.outer(times, self.poles)) @ self.amplitudes).real

    def after_ramp(self, start: Floats, times: Floats, rise_s: float) -> Floats:
        """The answer to a ramp is a moving average of that to a step."""
        if not rise_s:
            return self.at(times)
        risen = self._integral(times) - self._integral(np.maximum(times - rise_s, 0))
        return risen / rise_s + np.outer(np.maximum(1 - times / rise_s, 0), start)

    def _integral(self, times: Floats) -> Floats:
        return (((_exp(np.outer(times, self.poles)) - 1) / self.poles) @ self.amplitudes).real

    @property
    def decays(self) -> bool:
        return bool(np.all(self.poles.real < 0))

    def times(self, count: int) -> Floats:
        """Evenly spread in the logarithm, until all has died away or clearly grows."""
        if not len(self.poles):
            return np.zeros(1)
        rate = self.poles.real.max()
        stop = 5 / rate if rate > 0 else 15 / max(-rate, 1e-9)
        return np.geomspace(min(0.05 / np.abs(self.poles).max(), stop / 1000), stop, count)


def free_response(equations: Equations, start: Floats, observed: Indices, rise_s: float) -> Modes:
    """How a departure `start` from the operating point develops.

    It is as exact as a ramp of `rise_s` can show. A true step's first picoseconds would take
    several times the modes.
    """
    states = _states(equations)
    modes = Modes(np.zeros(0, complex), np.zeros((0, len(observed)), complex))
    size = np.linalg.norm(start[states])
    if not size:
        return modes
    peak = np.max(np.abs(start[observed])) or size
    arnoldi = _Arnoldi(equations, _middle_rate(equations), start[states] / size, observed)
    for _ in arnoldi.grow(_ORDERS):
        previous, modes = modes, arnoldi.modes(float(size), negligible=1e-9 * peak)
        # A fast growing mode may be a false one, and the ramp would hide that.
        ramp_s = rise_s if modes.decays and previous.decays else 0.0
        times = modes.times(60)
        times = np.union1d(times, times + ramp_s)
        now, before = (m.after_ramp(start[observed], times, ramp_s) for m in (modes, previous))
        if np.max(np.abs(now - before)) <= _AGREEMENT * max(peak, now.max()):
            break
    return modes


def stability(equations: Equations) -> Stability:
    states = _states(equations)
    if not len(states):
        return Stability(np.zeros(0, complex))
    complete = len(states) <= _ALL_POLES_UP_TO
    poles = _all_poles(equations, states) if complete else _rightmost_poles(equations, states)
    return Stability(poles[np.argsort(-poles.real, kind="stable")], complete)


def slowest_rate(equations: Equations) -> float:
    """A rough size of the pole nearest zero, from a few steps of the power method."""
    vector, growth = np.random.default_rng(0).standard_normal(equations.size), 0.0
    for _ in range(6):
        vector = equations.factors.solve(equations.capacitance @ vector)
        growth = float(np.linalg.norm(vector))
        if not growth:
            return math.inf
        vector /= growth
    return 1 / growth


def _states(equations: Equations) -> Indices:
    return np.flatnonzero(equations.capacitance.diagonal())


def _opamp_rate(equations: Equations) -> float:
    rates = 2 * math.pi * equations.opamp_facts("gbw_hz")
    return float(np.median(rates)) if len(rates) else 100 * slowest_rate(equations)


def _middle_rate(equations: Equations) -> float:
    rate = math.sqrt(slowest_rate(equations) * _opamp_rate(equations))
    return rate if math.isfinite(rate) else 1.0


def _all_poles(equations: Equations, states: Indices) -> Poles:
    shift = _middle_rate(equations)
    matrix = equations.factor(shift).solve(equations.capacitance[:, states].toarray())[states]
    values = np.linalg.eigvals(matrix).astype(complex)
    return shift - 1 / values[np.abs(values) > _INSTANT / shift]


def _rightmost_poles(equations: Equations, states: Indices) -> Poles:
    """Unstable poles are the outermost eigenvalues of M, which Arnoldi's method finds first.

    One search looks among the slow poles, and one around the op-amps' bandwidth.
    """
    start = np.random.default_rng(0).standard_normal(len(states))
    low, high = 3 * slowest_rate(equations), _opamp_rate(equations) / 3
    found = []
    for shift in (low, high):
        arnoldi = _Arnoldi(equations, shift, start / np.linalg.norm(start), states[:0])
        next(arnoldi.grow([_SEARCH_STEPS]))
        poles = arnoldi.converged_poles()
        slow = np.abs(poles) < math.sqrt(low * high)
        found.append(poles[(slow == (shift == low)) | (poles.real >= 0)])
    return np.concatenate(found)


class _Arnoldi:
    """An orthonormal basis of the states that M reaches from a start, and M in that basis."""

    def __init__(self, equations: Equations, shift: float, start: Floats, observed: Indices):
        self.shift, self.observed, self.states = shift, observed, _states(equations)
        self.factors = equations.factor(shift)
        self.capacitance = equations.capacitance[:, self.states]
        most = min(len(start), _ORDERS[-1])
        self.basis = np.zeros((most + 1, len(start)))
        self.basis[0] = start
        self.reduced = np.zeros((most + 1, most))
        self.outputs = np.zeros((most, len(observed)))
        self.order, self.exhausted = 0, False

    def grow(self, orders: list[int] | tuple[int, ...]) -> Iterator[int]:
        """Pauses at each order, and for the last time when nothing new can be reached."""
        for order in orders:
            while self.order < order and not self.exhausted:
                self._extend()
            yield self.order
            if self.exhausted:
                return

    def _extend(self) -> None:
        step, known = self.order, self.basis[: self.order + 1]
        full = self.factors.solve(self.capacitance @ known[-1])
        self.outputs[step], new = full[self.observed], full[self.states]
        for _ in range(2):
            overlap = known @ new
            new -= overlap @ known
            self.reduced[: step + 1, step] += overlap
        rest = self.reduced[step + 1, step] = np.linalg.norm(new)
        self.order += 1
        self.exhausted = self.order == len(self.outputs) or rest * self.shift < _INSTANT
        if not self.exhausted:
            self.basis[self.order] = new / rest

    def _eigen(self) -> tuple[Poles, NDArray[np.complex128], NDArray[np.bool_]]:
        values, vectors = np.linalg.eig(self.reduced[: self.order, : self.order])
        return values.astype(complex), vectors, np.abs(values) > _INSTANT / self.shift

    def modes(self, size: float, negligible: float) -> Modes:
        values, vectors, finite = self._eigen()
        shares = np.linalg.solve(vectors, size * np.eye(self.order)[0])[finite] / values[finite]
        amplitudes = shares[:, None] * (vectors[:, finite].T @ self.outputs[: self.order])
        kept = np.max(np.abs(amplitudes), axis=1) > negligible
        return Modes(self.shift - 1 / values[finite][kept], amplitudes[kept])

    def converged_poles(self) -> Poles:
        values, vectors, finite = self._eigen()
        residuals = self.reduced[self.order, self.order - 1] * np.abs(vectors[-1])
        return self.shift - 1 / values[finite & (residuals < 1e-5 * np.abs(values))]


def _exp(exponents: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Without overflow for a growing mode, or slow denormal numbers for a dead one."""
    return np.exp(np.clip(exponents.real, -200, 50) + 1j * exponents.imag)
