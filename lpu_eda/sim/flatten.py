"""From a netlist, and a board's copper, to the flat circuit.

A part's facts choose its model, so a new part needs none here: see `model_of`.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress, count

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda.block_kinds import kinds_with
from lpu_eda.errors import InputError
from lpu_eda.netlist import GROUND, BlockPath, Component, Netlist, Wiring, supply_nets
from lpu_eda.parts.part import Part
from lpu_eda.parts.spice_models import is_linear_model, resistor_pins
from lpu_eda.sim.circuit import Branches, Circuit, Indices, OpAmp, Scatter, Source, connected_groups

# An estimate for a small pad and a few millimetres of track over a plane.
STRAY_FARADS_PER_PIN = 0.3e-12
SUPPLY_BLOCKS = kinds_with("nature", "supply")
_INERT_KINDS = ("header", "connector", "test_point")
# For a part without a figure of its own: thin film up to this tolerance, thick film above it.
_THIN_FILM_TOLERANCE, _THIN_FILM_DRIFT, _THICK_FILM_DRIFT = 0.005, 25e-6, 100e-6
_LEAST_OHMS = 1e-5
_NO_WIRING = Wiring({}, ())
Segment = tuple[str, str, float]


def flatten(
    netlist: Netlist,
    *,
    drive: Mapping[str, float] | None = None,
    wiring: Wiring | None = None,
    capacitance: bool = True,
) -> Circuit:
    """Rails are ideal sources. So is each net in `drive`, which steps to its volts.

    `capacitance` adds that of op-amp inputs, pads and tracks. A circuit of idealised op-amps has
    none in any case.
    """
    models = _by_model(netlist)
    pins = _Pins(wiring or _NO_WIRING)
    supply_paths = {block.path for block in netlist.blocks if block.kind in SUPPLY_BLOCKS}
    resistors, packages = _resistors(models["resistor"], models["network"])
    branches = pins.branches(resistors, "ohms")
    opamps = tuple(_opamps(models["opamp"], pins, supply_paths, capacitance))
    references = [_reference(component, pins) for component in models["reference"]]
    tracks = pins.tracks()
    bypass, capacitors = _split_capacitors(netlist, models["capacitor"], supply_paths)
    bypass_branches, others = pins.branches(bypass, "farads"), pins.branches(capacitors, "farads")
    sources = (*references, *_ideal_sources(netlist.rails, drive or {}, pins))
    if capacitance and not any(is_linear_model(opamp.part) for opamp in opamps):
        held = {0, *(source.plus for source in sources)}
        others = _with_strays(others, netlist, pins, held)
    own, shared, drift, shared_drift = _per_part(resistors).T
    return Circuit(
        nodes=list(pins.numbers),
        resistors=replace(branches, values=np.maximum(branches.values, _LEAST_OHMS)),
        tolerances=own,
        scatter=Scatter(np.array(packages, dtype=np.intp), shared, drift, shared_drift),
        tracks=tracks,
        capacitors=others,
        bypass=bypass_branches,
        opamps=opamps,
        sources=sources,
    )


def model_of(part: Part) -> str | None:
    """`opamp`, `reference`, `resistor`, `network`, `capacitor`, `inert`, or None if it has none."""
    if part.kind in ("opamp", "reference"):
        return part.kind
    if part.kind in _INERT_KINDS or part.facts.get("inert"):
        return "inert"
    if "ohms" in part.facts and resistor_pins(part):
        return "resistor" if len(part.pins) == 2 else "network"
    return "capacitor" if "farads" in part.facts and len(part.pins) == 2 else None


def ideal_supplies(netlist: Netlist, volts: float) -> dict[str, float]:
    """The `drive` for a netlist without its supply blocks: VSP, VSN, VSP2 and so on."""
    ports = {net for block in netlist.blocks for net in block.ports.values()}
    drive: dict[str, float] = {}
    for channel in count():
        if channel and not ports.intersection(supply_nets(channel)):
            break
        drive.update(zip(supply_nets(channel), (volts, -volts), strict=True))
    return drive


def without_resistance(wiring: Wiring, nets: Collection[str]) -> Wiring:
    """The copper's capacitance alone, gathered on these nets. It adds no node to a circuit."""
    numbers, _, groups = _copper_groups(wiring.segments)
    net_of = {groups[number]: node for node, number in numbers.items() if node in nets}
    farads: dict[str, float] = defaultdict(float)
    for node, value in wiring.capacitances.items():
        farads[net_of.get(groups[numbers[node]], node) if node in numbers else node] += value
    return Wiring({}, (), dict(farads))


class _Pins:
    """Numbers the nodes as they are met."""

    def __init__(self, wiring: Wiring) -> None:
        self.wiring = wiring
        self.numbers: dict[str, int] = defaultdict(count().__next__)
        self.numbers[GROUND]

    def node(self, component: Component, name: str, unit: int | None = None) -> int:
        pin = component.part.pin(name, unit).number
        net = component.nets.get(pin) or f"{component.ref} pin {pin}"
        return self.numbers[self.wiring.taps.get((component.ref, pin), net)]

    def branches(self, components: Sequence[Component], fact: str) -> Branches:
        """A network's resistor has the package's reference, and its own name as its role."""
        numbers, taps = self.numbers, self.wiring.taps
        if taps:
            nets = [taps.get((c.ref, pin), net) for c in components for pin, net in c.nets.items()]
        else:
            nets = [net for component in components for net in component.nets.values()]
        return _branches(
            [c.ref if len(c.part.pins) == 2 else c.role for c in components],
            map(numbers.__getitem__, nets),
            [component.part.facts[fact] for component in components],
        )

    def tracks(self) -> Branches:
        """Only the copper that reaches a pin met so far: the rest belongs to parts left out."""
        numbers, ends, groups = _copper_groups(self.wiring.segments)
        met = [number for node, number in numbers.items() if node in self.numbers]
        segments = list(compress(self.wiring.segments, np.isin(groups[ends[:, 0]], groups[met])))
        return _branches(
            [f"track{index}" for index in range(1, len(segments) + 1)],
            (self.numbers[node] for segment in segments for node in segment[:2]),
            [max(ohms, _LEAST_OHMS) for *_, ohms in segments],
        )


def _copper_groups(segments: Sequence[Segment]) -> tuple[dict[str, int], Indices, Indices]:
    """A number for each node, the segments' ends, and which numbers the copper joins."""
    numbers: dict[str, int] = defaultdict(count().__next__)
    ends = np.array([(numbers[a], numbers[b]) for a, b, _ in segments], np.intp).reshape(-1, 2)
    return dict(numbers), ends, connected_groups(ends, len(numbers))


def _branches(names: Sequence[str], ends: Iterable[int], values: Sequence[float]) -> Branches:
    pairs = np.fromiter(ends, dtype=np.intp).reshape(-1, 2)
    return Branches(names, pairs, np.array(values, dtype=float))


def _by_model(netlist: Netlist) -> Mapping[str | None, list[Component]]:
    parts = {id(component.part): component.part for component in netlist.components}
    names = {key: model_of(part) for key, part in parts.items()}
    models = defaultdict(list)
    for component in netlist.components:
        models[names[id(component.part)]].append(component)
    for component in models[None]:
        if not _is_clamp(component, netlist.rails):
            raise InputError(f"{component.ref} ({component.part.value}) has no simulation model")
    return models


def _is_clamp(component: Component, rails: Mapping[str, float]) -> bool:
    """A diode between ideal rails cannot move any node."""
    return component.part.kind == "diode" and all(net in rails for net in component.nets.values())


def _resistors(
    singles: Iterable[Component], networks: Iterable[Component]
) -> tuple[list[Component], list[int]]:
    """Those with both pins connected, each with the number of its network, or else zero."""
    resistors = [component for component in singles if len(component.nets) == 2]
    packages = [0] * len(resistors)
    for number, package in enumerate(networks, 1):
        for unit, pins in resistor_pins(package.part).items():
            if all(pin in package.nets for pin in pins):
                nets = {pin: package.nets[pin] for pin in pins}
                resistors.append(replace(package, role=package.ref + _letter(unit), nets=nets))
                packages.append(number)
    return resistors, packages


def _per_part(resistors: Sequence[Component]) -> Floats:
    """A row of `_scatter` for each."""
    parts = {id(component.part): component.part for component in resistors}
    rows = {key: row for row, key in enumerate(parts)}
    table = np.array([_scatter(part.facts) for part in parts.values()], dtype=float).reshape(-1, 4)
    return table[[rows[id(component.part)] for component in resistors]]


def _scatter(facts: Mapping[str, float]) -> tuple[float, float, float, float]:
    """A resistor's own tolerance and its package's, then the same of its drift."""
    tolerance = facts.get("tolerance", 0.0)
    usual = _THIN_FILM_DRIFT if tolerance <= _THIN_FILM_TOLERANCE else _THICK_FILM_DRIFT
    drift = facts.get("drift_per_kelvin", usual)
    if "match" not in facts:
        return tolerance, 0.0, drift, 0.0
    tracking = facts.get("match_drift_per_kelvin", 2 * drift)
    return facts["match"] / 2, tolerance, tracking / 2, drift


def _letter(unit: int) -> str:
    return chr(ord("A") + (unit - 1) % 26)


def _opamps(
    packages: Iterable[Component], pins: _Pins, supply_paths: set[BlockPath], capacitance: bool
) -> Iterator[OpAmp]:
    for package in packages:
        part, units = package.part, package.part.amplifier_units
        if not capacitance and not is_linear_model(part):
            part = replace(part, facts={**part.facts, "input_farads": 0.0, "across_farads": 0.0})
        rails = pins.node(package, "V+"), pins.node(package, "V-")
        for unit in units:
            name = package.ref + (_letter(unit) if len(units) > 1 else "")
            plus, minus, output = (pins.node(package, pin, unit) for pin in ("+", "-", "OUT"))
            yield OpAmp(name, part, plus, minus, output, rails, package.path in supply_paths)


def _reference(component: Component, pins: _Pins) -> Source:
    output, ground, supply = (pins.node(component, pin) for pin in ("VOUT", "GND", "VIN"))
    part = component.part
    return Source(component.ref, output, ground, part.facts["volts"], True, part, supply)


def _ideal_sources(
    rails: Mapping[str, float], drive: Mapping[str, float], pins: _Pins
) -> Iterator[Source]:
    for net, volts in {**rails, **drive}.items():
        if net != GROUND and net in pins.numbers:
            yield Source(net, pins.numbers[net], 0, volts, stepped=net in drive)


def _split_capacitors(
    netlist: Netlist, capacitors: Iterable[Component], supply_paths: set[BlockPath]
) -> tuple[list[Component], list[Component]]:
    """Those that only steady a rail or the reference, and the others."""
    groups: tuple[list[Component], list[Component]] = [], []
    for capacitor in capacitors:
        on_rails = all(net in netlist.rails for net in capacitor.nets.values())
        reservoir = capacitor.path in supply_paths and capacitor.role == "reservoir"
        if len(capacitor.nets) == 2:
            groups[not (on_rails or reservoir)].append(capacitor)
    return groups


def _with_strays(capacitors: Branches, netlist: Netlist, pins: _Pins, held: set[int]) -> Branches:
    """Each node gets a capacitor to ground for its pins and copper, unless a source holds it."""
    counts = Counter(net for component in netlist.components for net in component.nets.values())
    farads = defaultdict(float, {net: STRAY_FARADS_PER_PIN * n for net, n in counts.items()})
    for node, value in pins.wiring.capacitances.items():
        farads[node] += value
    nodes = [node for node in farads if node in pins.numbers and pins.numbers[node] not in held]
    return _branches(
        [*capacitors.names, *(f"stray_{node}" for node in nodes)],
        [*capacitors.ends.flat, *(end for node in nodes for end in (pins.numbers[node], 0))],
        [*capacitors.values, *(farads[node] for node in nodes)],
    )
