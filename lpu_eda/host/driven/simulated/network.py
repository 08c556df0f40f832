"""The analog part of a driven board: the array, the elements and the converters' resistors."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda.block_kinds import kinds_with
from lpu_eda.netlist import Netlist, Wiring
from lpu_eda.sim.circuit import Circuit, Indices, Source, connected_groups
from lpu_eda.sim.flatten import flatten, model_of
from lpu_eda.sim.monte_carlo import PartLottery
from lpu_eda.sim.nodal import KELVIN, NodalModel
from lpu_eda.units import BOLTZMANN

Levels = Mapping[str, float]
"""The volts on each net that a register drives."""

# Slower noise is common to the readings of one scan, and so only scales a mode.
SLOWEST_NOISE_HZ = 1.0


class Port(NamedTuple):
    """What a meter between two nodes meets."""

    ohms: float
    white: float
    """Square volts a hertz."""
    flicker: float
    """Square volts for each factor of e in frequency."""

    def noise_volts(self, bandwidth_hz: float) -> float:
        span = math.log(max(bandwidth_hz / SLOWEST_NOISE_HZ, 1))
        return math.sqrt(self.white * bandwidth_hz + self.flicker * span)


def analog_part(netlist: Netlist) -> Netlist:
    """Without the logic chips, and the resistors that only they touch."""
    analog = netlist.without(*kinds_with("nature", "digital"))
    parts = [part for part in analog.components if model_of(part.part)]
    numbers = {net: k for k, net in enumerate([*netlist.rails, *netlist.nets])}
    firsts = [numbers[next(iter(part.nets.values()), "GND")] for part in parts]
    links = [
        (first, numbers[net])
        for first, part in zip(firsts, parts, strict=True)
        for net in part.nets.values()
    ]
    groups = connected_groups(
        np.array(links, dtype=np.intp), len(netlist.rails) + len(netlist.nets)
    )
    powered = {groups[numbers[rail]] for rail in netlist.rails}
    kept = (part for first, part in zip(firsts, parts, strict=True) if groups[first] in powered)
    return replace(analog, components=tuple(kept))


def node_copper(netlist: Netlist, wiring: Wiring) -> Wiring:
    """The tracks of the nodes and mirrors. Others carry logic, or end in far larger resistors."""
    nodes = {net for block in netlist.blocks_of("node_drive") for net in block.params["nodes"]}
    names = list(dict.fromkeys([*sorted(nodes), *(n for s in wiring.segments for n in s[:2])]))
    numbers = {name: k for k, name in enumerate(names)}
    ends = np.array([(numbers[a], numbers[b]) for a, b, _ in wiring.segments], dtype=np.intp)
    groups = connected_groups(ends.reshape(-1, 2), len(names))
    kept = {names[k] for k in np.flatnonzero(np.isin(groups, groups[: len(nodes)]))}
    inner = {net for a in netlist.amplifiers() for net in (a.output, a.inverting)}
    return Wiring(
        {pin: node for pin, node in wiring.taps.items() if node in kept},
        tuple(segment for segment in wiring.segments if segment[0] in kept),
        {node: farads for node, farads in wiring.capacitances.items() if node in kept | inner},
    )


class Network:
    """One board's equations, factored once. A register's own 50 ohm is left out."""

    def __init__(
        self, analog: Netlist, wiring: Wiring | None, levels: Levels, seed: int | None
    ) -> None:
        """`levels` only says which nets are driven. With no seed, every part is nominal."""
        circuit = flatten(analog, drive=levels, wiring=wiring)
        self.circuit = circuit if seed is None else PartLottery(circuit, 1, seed).board(0)
        self.model = NodalModel(self.circuit)
        self.equations, self.stability = self.model.equations, self.model.stability
        sources = zip(self.circuit.sources, self.equations.source_amps, strict=True)
        self._rows = {source.name: row for source, row in sources if source.stepped}
        self._rest = self.equations.drive(after_step=False)
        self._ports: dict[tuple[int, int], Port] = {}

    def leak(self, node: int, amps: float) -> None:
        if node:
            self._rest[node] += amps

    def solve(self, levels: Levels) -> Floats | None:
        """Every unknown of the equations. None if an op-amp would be against a rail."""
        drive = self._rest.copy()
        drive[list(self._rows.values())] = [levels[net] for net in self._rows]
        volts = self.equations.solve(drive)
        low, high = volts[self._rails[:, 1]], volts[self._rails[:, 0]]
        outputs = volts[self.equations.output]
        in_range = np.all((low + self._margins <= outputs) & (outputs <= high - self._margins))
        return volts if in_range and self.stability.stable else None

    def stepped(self, before: Levels, after: Levels, high_rail: str) -> Circuit:
        """The circuit in which the registers step from one setting to another."""

        def source(index: int, old: Source) -> Source:
            if not old.stepped:
                return old
            start, change = before[old.name], after[old.name] - before[old.name]
            minus = self.circuit.numbers[high_rail] if start else 0
            return Source(f"bit{index}", old.plus, minus, change, stepped=bool(change))

        return replace(self.circuit, sources=tuple(map(source, count(), self.circuit.sources)))

    def port(self, plus: int, minus: int) -> Port:
        if (plus, minus) not in self._ports:
            equations = self.equations
            across = equations.selector(np.array([plus, minus])) @ [1.0, -1.0]
            gains = equations.transfer(across)
            thermal = 4 * BOLTZMANN * KELVIN * abs(gains @ (equations.resistive @ gains))
            white, flicker = self._noises @ gains[equations.inner] ** 2
            self._ports[plus, minus] = Port(abs(float(gains @ across)), white + thermal, flicker)
        return self._ports[plus, minus]

    @cached_property
    def slowest_s(self) -> float:
        pole = self.stability.slowest_pole
        return 1 / abs(pole.real) if pole and pole.real else 0.0

    @cached_property
    def _noises(self) -> Floats:
        facts = "noise_volts_per_root_hz", "flicker_volts"
        return np.array([self.circuit.opamp_facts(fact) for fact in facts]) ** 2

    @cached_property
    def _rails(self) -> Indices:
        return np.array([opamp.rails for opamp in self.circuit.opamps], np.intp).reshape(-1, 2)

    @cached_property
    def _margins(self) -> Floats:
        return self.circuit.opamp_facts("swing_margin_volts", -math.inf)
