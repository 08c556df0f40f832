"""Reads the values and references that a figure shows from a fixed design."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from string import ascii_uppercase, digits
from typing import TYPE_CHECKING

import numpy as np

from lpu_eda.figures.circuits.crosspoint import Array
from lpu_eda.figures.circuits.excerpt import Ends, Excerpt, Shown, is_supply, net_symbol
from lpu_eda.figures.circuits.negative import Names
from lpu_eda.figures.drawing.branches import Branch
from lpu_eda.netlist import GROUND, Amplifier, Block, Component, Netlist, amplifiers_in
from lpu_eda.units import quantity

if TYPE_CHECKING:
    from lpu_eda.design.fixed import Design

_LONGEST_VALUE = 6
# In the order of a network's units.
_GAINS = "input_a", "feedback_a", "input_b", "feedback_b"


def signed(value: float, unit: str) -> str:
    return quantity(value, unit).replace("-", "−")


def reference_range(components: list[Component]) -> str:
    first, last = components[0].ref, components[-1].ref
    return first if first == last else f"{first}–{last}"


def resistor_name(resistor: Component) -> tuple[str, str]:
    """A simulation's exact values are cut short."""
    value = resistor.part.value
    if len(value) > _LONGEST_VALUE:
        value = quantity(resistor.part.facts["ohms"], "", 4).replace(" ", "")
    return resistor.ref, value


def single(resistor: Component) -> Branch:
    return Branch("resistor", (resistor_name(resistor),), stacked=True)


def amplifier_names(netlist: Netlist, block: Block) -> Names:
    """Each op-amp goes by the net that it drives."""
    members = netlist.members(block)
    chips = {
        amplifier.output.rpartition("/")[2]: chip.ref + _unit_letter(amplifier)
        for chip in members.values()
        if chip.part.kind == "opamp"
        for amplifier in amplifiers_in(chip)
    }
    nets = {side: net_symbol(block.ports[side]) for side in "ab"}
    return Names(nets, {role: _gain_branch(members, role) for role in _GAINS}, chips)


def _gain_branch(members: Mapping[str, Component], role: str) -> Branch:
    """Equal resistors in parallel are drawn as one, and so is a unit of a network."""
    if "gain" in members:
        network = members["gain"]
        name: tuple[str, ...] = (
            network.ref + ascii_uppercase[_GAINS.index(role)],
            network.part.value,
        )
    elif len(parts := _in_parallel(members, role)) > 1:
        name = parts[0].ref, parts[0].part.value, f"÷ {len(parts)}"
    else:
        return single(members[role])
    return Branch("resistor", (name,), stacked=True)


def _in_parallel(members: Mapping[str, Component], role: str) -> list[Component]:
    return [part for other, part in members.items() if other.startswith(role)]


def gain_key(netlist: Netlist, block: Block) -> str:
    """A further line of the key, where one symbol stands for several gain resistors."""
    count = len(_in_parallel(netlist.members(block), _GAINS[0]))
    return f"\n÷ {count} marks the first of {count} equal resistors in parallel." * (count > 1)


def _unit_letter(amplifier: Amplifier) -> str:
    is_alone = len(amplifier.component.part.amplifier_units) == 1
    return "" if is_alone else ascii_uppercase[amplifier.unit - 1]


def negative_names(netlist: Netlist, block: Block) -> Names:
    shared, members = amplifier_names(netlist, block), netlist.members(block).items()
    pairs = {
        stem: Branch("resistor", tuple(resistor_name(c) for role, c in members if role[:3] == stem))
        for stem in ("k_a", "k_b")
    }
    return replace(shared, branches={**shared.branches, **pairs})


def built_array(design: "Design", shown: Shown) -> Array:
    """Further buffers of a supply node share its column."""
    excerpt = built_excerpt(design, shown)
    cells = {
        (word, bit.rstrip(digits) if is_supply(bit) else bit): branch
        for (word, bit), branch in excerpt.cells.items()
    }
    return Array(replace(excerpt, cells=cells), excerpt.nodes)


def built_excerpt(design: "Design", shown: Shown) -> Excerpt:
    netlist, is_mirrored = design.netlist, design.network.is_mirrored
    nets = {GROUND, *shown.unknowns, *shown.mirrors}
    names: dict[Ends, list[tuple[str, str]]] = defaultdict(list)
    for resistor in netlist.members(netlist.blocks_of("crosspoint_array")[0]).values():
        word, bit = resistor.nets["1"], resistor.nets["2"]
        if word in nets and (bit in nets or is_supply(bit)):
            names[word, bit].append(resistor_name(resistor))
    cells = {ends: Branch("resistor", tuple(parallel)) for ends, parallel in names.items()}
    boxes = {
        (block.ports["a"], block.ports["b"]): _negative_box(netlist, block)
        for block in netlist.blocks_of("negative_resistance")
        if nets.issuperset(block.ports.values())
    }
    return Excerpt(shown, cells, boxes, is_mirrored)


def _negative_box(netlist: Netlist, block: Block) -> Branch:
    opamps = [c for c in netlist.members(block).values() if c.part.kind == "opamp"]
    return Branch.named("negative", reference_range(opamps), signed(-block.params["siemens"], "S"))


def equivalent_excerpt(design: "Design", shown: Shown) -> tuple[Excerpt, dict[str, str]]:
    """The scaled system's own network, and its currents. No board is built this way."""
    matrix = design.scaling.conductances(design.system)
    currents = design.scaling.currents(design.system)
    siemens = {(f"x{i}", f"x{j}"): -matrix[i - 1, j - 1] for i, j in combinations(shown.indices, 2)}
    for i in shown.indices:
        total = matrix[i - 1].sum()
        siemens[GROUND, f"x{i}"] = total * (abs(total) > 1e-12 * np.abs(matrix[i - 1]).sum())
    cells = {
        ends: Branch.named("resistor" if value > 0 else "negative", signed(value, "S"))
        for ends, value in siemens.items()
        if value
    }
    sources = {f"x{i}": signed(currents[i - 1], "A") for i in shown.indices if currents[i - 1]}
    return Excerpt(shown, cells), sources
