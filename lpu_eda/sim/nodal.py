"""The built-in engine. It is linear: op-amps have gain, bandwidth and offset, but no limits."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda.sim import modes
from lpu_eda.sim.circuit import Circuit
from lpu_eda.sim.equations import Equations
from lpu_eda.sim.results import Stability, StepResponse
from lpu_eda.units import BOLTZMANN

KELVIN = 300.0
_NOISE_POINTS_A_DECADE = 8
_TIME_POINTS = 400
_SHORTEST_RUN_S = 1e-9


class NodalModel:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.equations = Equations(circuit)

    @cached_property
    def solution(self) -> Floats:
        """Every unknown of `equations` at the operating point."""
        return self.equations.solve(self.equations.drive())

    def operating_point(self, nets: Sequence[str]) -> Floats:
        return self.solution[self.circuit.indices(nets)]

    @cached_property
    def stability(self) -> Stability:
        return modes.stability(self.equations)

    def step_response(self, nets: Sequence[str], stop_s: float | None = None) -> StepResponse:
        """By default until twice the settling time, or until an unstable mode has grown."""
        nodes = self.circuit.indices(nets)
        start = self.equations.solve(self.equations.drive(after_step=False)) - self.solution
        final, rise_s = self.solution[nodes], self._rise_s(start)
        free = modes.free_response(self.equations, start, nodes, rise_s)

        def response(times: Floats) -> StepResponse:
            return StepResponse(times, final + free.after_ramp(start[nodes], times, rise_s), final)

        if stop_s is None:
            survey = response(np.union1d(free.times(_TIME_POINTS) + rise_s, [0, rise_s / 2]))
            settling_s = survey.settling_s
            stop_s = survey.times_s[-1] if settling_s is None else 2 * settling_s
        stop_s = max(stop_s, _SHORTEST_RUN_S)
        early = np.geomspace(stop_s * 1e-5, stop_s / 20, _TIME_POINTS // 4)
        return response(np.union1d(early, np.linspace(0, stop_s, _TIME_POINTS + 1)))

    def _rise_s(self, start: Floats) -> float:
        """The step becomes a ramp, as long as the supply buffers take to slew."""
        equations = self.equations
        slew = equations.opamp_facts("slew_volts_per_s", math.inf)
        in_supply = np.array([opamp.in_supply for opamp in self.circuit.opamps], dtype=bool)
        return float(np.max(np.abs(start[equations.inner]) / slew, where=in_supply, initial=0))

    def noise_density(self, nets: Sequence[str], hertz: float = 0.0) -> Floats:
        """The resistors' thermal noise on each net, in volts per root hertz."""
        equations = self.equations
        weights = equations.selector(self.circuit.indices(nets))
        factors = equations.factor(2j * math.pi * hertz) if hertz else None
        gains = equations.transfer(weights, factors)
        power = np.sum(gains.conj() * (equations.resistive @ gains), axis=0).real
        return np.sqrt(4 * BOLTZMANN * KELVIN * np.maximum(power, 0))

    def opamp_noise_volts(self, nets: Sequence[str], low_hz: float, high_hz: float) -> Floats:
        """The root-mean-square of the op-amps' white and 1/f noise, in a band below the poles."""
        equations, facts = self.equations, self.equations.opamp_facts
        gains = equations.transfer(equations.selector(self.circuit.indices(nets)))[equations.inner]
        power = facts("noise_volts_per_root_hz") ** 2 * (high_hz - low_hz)
        power += facts("flicker_volts") ** 2 * math.log(high_hz / low_hz)
        return np.sqrt(power @ gains**2)

    def noise_volts(self, nets: Sequence[str], bandwidth_hz: float) -> Floats:
        """The root-mean-square thermal noise on each net, from zero to the bandwidth."""
        flat_hz = min(modes.slowest_rate(self.equations) / (20 * math.pi), bandwidth_hz)
        count = 1 + math.ceil(_NOISE_POINTS_A_DECADE * math.log10(bandwidth_hz / flat_hz))
        hertz = np.geomspace(flat_hz, bandwidth_hz, count)
        power = np.array([self.noise_density(nets, point) ** 2 for point in hertz])
        above = np.trapezoid(power * hertz[:, None], np.log(hertz), axis=0)
        return np.sqrt(power[0] * flat_hz + above)
