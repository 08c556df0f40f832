"""The ngspice engine. Unlike the nodal model, its op-amps saturate and slew."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda.errors import ToolError
from lpu_eda.sim.circuit import Circuit
from lpu_eda.sim.deck import STEPS, TOLERANCE, Deck
from lpu_eda.sim.ngspice import Ngspice, Plot, RunFailedError, TimedOutError, require_ngspice
from lpu_eda.sim.nodal import NodalModel
from lpu_eda.sim.results import StepResponse
from lpu_eda.sim.vendor import STARTS, VendorModel

TIME_LIMIT_S = 600.0
_LONGER_RUNS = (1, 5, 25)
# After three settling times, an exponential is within a millionth of its end.
_UNTIL_AT_REST, _SHORTEST_POWER_UP_S = 3, 20e-6
_POWER_UP_LIMIT_S, _NEAR_REST_VOLTS = 5.0, 0.5


class SpiceModel:
    def __init__(
        self,
        circuit: Circuit,
        *,
        vendor: VendorModel | None = None,
        time_limit: float = TIME_LIMIT_S,
        ngspice: Ngspice | None = None,
    ) -> None:
        """`time_limit` is in seconds, for each run."""
        self.deck, self.time_limit = Deck(circuit, vendor), time_limit
        self.ngspice = ngspice or require_ngspice("this simulation")

    def operating_point(self, nets: Sequence[str]) -> Floats:
        if self.deck.vendor:
            return self.settled_response(nets, _linear_stop_s(self.deck.circuit, nets)).final_volts
        simulation = self.deck.simulation(klu=self.ngspice.has_klu)
        simulation.operating_point()
        (plot,) = self._run(self.deck, simulation, nets, self.time_limit)
        return self._volts(plot, nets)[0]

    def step_response(
        self,
        nets: Sequence[str],
        stop_s: float,
        *,
        steps: int = STEPS,
        tolerance: float = TOLERANCE,
    ) -> StepResponse:
        """At least `steps` time steps, and more wherever the relative `tolerance` needs them."""
        if self.deck.vendor:
            return self._powered_up(nets, stop_s, steps)
        simulation = self.deck.simulation(klu=self.ngspice.has_klu)
        simulation.operating_point()
        simulation.options(reltol=tolerance)
        self.deck.add_transient(simulation, stop_s, steps)
        plots = self._run(self.deck, simulation, nets, self.time_limit)
        final, transient = sorted(plots, key=lambda plot: "time" in plot)
        times, volts = self._after_step(self.deck, transient, nets, stop_s)
        return StepResponse(times, volts, self._volts(final, nets)[0])

    def settled_response(self, nets: Sequence[str], stop_s: float) -> StepResponse:
        """Slewing can take far longer than the linear model's `stop_s`, so it may run again."""
        if self.deck.vendor:
            stop_s = max(_UNTIL_AT_REST * stop_s, _SHORTEST_POWER_UP_S)
        for factor in _LONGER_RUNS:
            step = self.step_response(nets, factor * stop_s)
            share = 1 / _UNTIL_AT_REST if self.deck.vendor else 0.75
            if step.settling_s is not None and step.settling_s < share * factor * stop_s:
                break
        return step

    def _powered_up(self, nets: Sequence[str], stop_s: float, steps: int) -> StepResponse:
        """The end of the run stands for the operating point. `deck` keeps the start that worked."""
        circuit, vendor, failures = self.deck.circuit, self.deck.vendor, []
        assert vendor
        limit = min(self.time_limit, _POWER_UP_LIMIT_S * (10 + len(circuit.opamps)))
        for start in dict.fromkeys((vendor.start, *STARTS)):
            deck = Deck(circuit, replace(vendor, start=start), wait_s=stop_s / 2)
            simulation = deck.simulation(klu=self.ngspice.has_klu)
            deck.add_transient(simulation, stop_s, steps)
            try:
                transient, *_ = self._run(deck, simulation, nets, limit)
                times, volts = self._after_step(deck, transient, nets, stop_s)
            except (RunFailedError, TimedOutError) as error:
                failures.append(RunFailedError(str(error)))
                continue
            if start.ramped or _is_at_rest(circuit, nets, self._volts(transient, nets)[0]):
                self.deck = deck
                return _ending_at_rest(times, volts)
            failures.append(RunFailedError("ngspice's search for a starting point ended at a rail"))
        raise failures[0]

    def _after_step(
        self, deck: Deck, plot: Plot, nets: Sequence[str], stop_s: float
    ) -> tuple[Floats, Floats]:
        if "time" not in plot or plot["time"][-1] < 0.999 * (deck.step_at_s + stop_s):
            raise ToolError("ngspice stopped before the end of the step response")
        times = plot["time"] - deck.step_at_s
        first = max(int(np.searchsorted(times, 0, side="right")) - 1, 0)
        return np.maximum(times[first:], 0), self._volts(plot, nets)[first:]

    def _run(self, deck: Deck, simulation: object, nets: Sequence[str], limit: float) -> list[Plot]:
        text = deck.text(simulation, [f".save v({deck.node(net)})" for net in nets])
        return self.ngspice.run(text, limit, deck.vendor.files if deck.vendor else None)

    def _volts(self, plot: Plot, nets: Sequence[str]) -> Floats:
        try:
            return np.column_stack([plot[f"v({self.deck.node(net)})"] for net in nets])
        except KeyError as error:
            raise ToolError(f"ngspice gave no result for {error.args[0]}") from None


def _linear_stop_s(circuit: Circuit, nets: Sequence[str]) -> float:
    return float(NodalModel(circuit).step_response(nets).times_s[-1])


def _is_at_rest(circuit: Circuit, nets: Sequence[str], volts: Floats) -> bool:
    """The search can find a latched state that no power-up would reach."""
    equations = NodalModel(circuit).equations
    rest = equations.solve(equations.drive(after_step=False))[circuit.indices(nets)]
    return bool(np.max(np.abs(volts - rest)) < _NEAR_REST_VOLTS)


def _ending_at_rest(times: Floats, volts: Floats) -> StepResponse:
    """A response that still swings in its last tenth is cut where it is furthest out."""
    late = np.flatnonzero(times >= 0.9 * times[-1])
    step = StepResponse(times, volts, volts[-1])
    if (step.settling_s or 0) < times[late[0]]:
        return step
    middle = (volts[late].max(axis=0) + volts[late].min(axis=0)) / 2
    end = late[np.argmax(np.abs(volts[late] - middle).max(axis=1))] + 1
    return StepResponse(times[:end], volts[:end], middle)
