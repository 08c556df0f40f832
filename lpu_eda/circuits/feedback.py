"""The feedback solver of Sun et al. (PNAS 116, 4123, 2019), which is the paper's baseline.

Op-amp i holds row i of the array at virtual ground and drives column i. Negative entries hang on
an inverted copy of the column. Resistors have exact values: this circuit is for simulation only.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda.circuits._machinery.blocks import block
from lpu_eda.circuits._machinery.freeze import freeze, stamp
from lpu_eda.circuits._machinery.numbering import renumber
from lpu_eda.circuits._machinery.runtime import Net, private_circuit, skidl
from lpu_eda.circuits.amplifiers import Stage, add_amplifiers, follower
from lpu_eda.circuits.negative import GAIN_OHMS
from lpu_eda.circuits.power import power_entry
from lpu_eda.circuits.rails import Rails, rail_levels
from lpu_eda.circuits.supply import supply_nodes
from lpu_eda.netlist import GROUND, NEGATIVE_SUPPLY, POSITIVE_SUPPLY, Component, Netlist
from lpu_eda.parts import opamps
from lpu_eda.parts.part import Part
from lpu_eda.parts.resistors import exact_resistor
from lpu_eda.parts.supply_levels import reference_volts

_ARRAY = "array"


@dataclass(frozen=True, eq=False)
class FeedbackPlan:
    matrix: Floats
    """In siemens."""
    currents: Floats
    opamp: str
    input_siemens: float = 0.0
    """Sun et al. feed b as voltages through equal resistors. A resistor to ground tops each
    supply resistor up to this conductance, which is the same thing to the row."""


def _wire(plan: FeedbackPlan, rails: Rails) -> None:
    """Array, op-amps, supply nodes and power entry."""
    channels = [_channel_nets(index) for index in range(len(plan.currents))]
    names = [POSITIVE_SUPPLY, NEGATIVE_SUPPLY, *(net for c in channels for net in c.values())]
    nets = {name: skidl.Net(name, circuit=rails.circuit) for name in names}
    power_entry(rails)
    supply_nodes(nets[POSITIVE_SUPPLY], nets[NEGATIVE_SUPPLY], rails)
    for number, channel in enumerate(channels, 1):
        ports = {port: nets[name] for port, name in channel.items()}
        _channel(ports, rails, opamps.opamp(plan.opamp), f"channel{number}")
    with block(rails.circuit, "feedback_array", _ARRAY, {}) as inside:
        for role, part, row, far in _cells(plan):
            inside.between(role, part, nets[row], rails.ground if far == GROUND else nets[far])


def feedback_netlist(plan: FeedbackPlan) -> Netlist:
    """SKiDL wires the solver for the first unknown, and the rest is copied."""
    with private_circuit() as circuit:
        corner = replace(plan, matrix=plan.matrix[:1, :1], currents=plan.currents[:1])
        _wire(corner, Rails.create(circuit))
        wired = freeze(circuit, rail_levels(opamps.rail_volts(plan.opamp)))
    (first,) = wired.blocks_of("feedback_channel")
    blocks, components = list(wired.blocks), list(wired.without("feedback_array").components)
    for index in range(1, len(plan.currents)):
        copies = stamp(wired, first, (f"channel{index + 1}",), _channel_nets(index))
        blocks += copies[0]
        components += copies[1]
    components += [
        Component("", (_ARRAY,), role, part, {"1": row, "2": far})
        for role, part, row, far in _cells(plan)
    ]
    return replace(wired, components=tuple(renumber(components, {"": 0})), blocks=tuple(blocks))


def _channel_nets(index: int) -> dict[str, str]:
    return {"row": f"row{index + 1}", "output": f"x{index + 1}", "inverted": f"xn{index + 1}"}


def _channel(ports: dict[str, Net], rails: Rails, opamp: Part, name: str) -> None:
    with block(rails.circuit, "feedback_channel", name, ports) as inside:
        summing = inside.net("sum")
        stages = [
            Stage(ports["output"], ports["row"], rails.ground),
            Stage(ports["inverted"], summing, rails.ground),
        ]
        spares = range(-len(stages) % len(opamp.amplifier_units))
        stages += [follower(rails.ground, inside.net(f"spare{k + 1}")) for k in spares]
        add_amplifiers(inside, opamp, stages, rails)
        inside.between("input", exact_resistor(GAIN_OHMS), ports["output"], summing)
        inside.between("feedback", exact_resistor(GAIN_OHMS), summing, ports["inverted"])


def _cells(plan: FeedbackPlan) -> Iterator[tuple[str, Part, str, str]]:
    """Each resistor's role and part, its row's net and the net at its far end."""
    channels = [_channel_nets(index) for index in range(len(plan.currents))]
    for index, (entries, current) in enumerate(zip(plan.matrix, plan.currents, strict=True)):
        supply = abs(current) / reference_volts()
        branches = {
            channels[column]["output" if entries[column] > 0 else "inverted"]: abs(entries[column])
            for column in np.flatnonzero(entries)
        }
        branches[NEGATIVE_SUPPLY if current > 0 else POSITIVE_SUPPLY] = supply
        branches[GROUND] = plan.input_siemens - supply
        row = channels[index]["row"]
        for far, siemens in branches.items():
            if siemens > 0:
                yield f"{row}_{far}", exact_resistor(1 / float(siemens)), row, far
