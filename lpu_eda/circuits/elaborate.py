"""From a plan to the frozen netlist of the fixed solver."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from lpu_eda.circuits._machinery.freeze import freeze, stamp
from lpu_eda.circuits._machinery.numbering import block_bases, cell_references, renumber
from lpu_eda.circuits._machinery.runtime import Circuit, private_circuit
from lpu_eda.circuits.cells import Cell
from lpu_eda.circuits.fixed import ARRAY_NAME, wire_plan
from lpu_eda.circuits.negative import GAIN_ROLES
from lpu_eda.circuits.plan import Element, Plan
from lpu_eda.circuits.rails import Rails, rail_levels, regulated_levels
from lpu_eda.netlist import GROUND, Block, Component, Netlist
from lpu_eda.parts import opamps

STAMP_ABOVE_PARTS = 120
_PARTS_PER_ELEMENT = 11


def _wire_fixed(plan: Plan, circuit: Circuit) -> None:
    wire_plan(plan, Rails.create(circuit))


def elaborate(
    plan: Plan,
    *,
    wire: Callable[[Plan, Circuit], object] = _wire_fixed,
    levels: Mapping[str, float] | None = None,
    stamp_above: int = STAMP_ABOVE_PARTS,
) -> Netlist:
    """SKiDL wires a small plan whole. Of a large one it wires a sample, and the rest is copied.

    `wire` and `levels`, the volts of the rails, are for another circuit around the same array.
    """
    large = len(plan.cells) + _PARTS_PER_ELEMENT * len(plan.elements) > stamp_above
    sample = _sample(plan) if large else plan
    if levels is None:
        regulated = regulated_levels() if plan.adcs else {}
        levels = rail_levels(opamps.rail_volts(plan.opamp)) | regulated
    with private_circuit() as circuit:
        wire(sample, circuit)
        wired = freeze(circuit, levels)

    blocks = list(wired.blocks)
    others = [component for component in wired.components if component.path != (ARRAY_NAME,)]
    for new_blocks, new_components in _stamped_elements(plan, sample, wired):
        blocks += new_blocks
        others += new_components
    others, bases = _with_own_gains(plan, others), block_bases(plan)

    def order(item: Block | Component) -> int:
        return bases.get(item.path[0], bases[""])

    return replace(
        wired,
        components=(*renumber(sorted(others, key=order), bases), *_array(plan, wired)),
        blocks=tuple(sorted(blocks, key=order)),
    )


def _with_own_gains(plan: Plan, components: list[Component]) -> list[Component]:
    pairs = zip(plan.elements, plan.stock.gain_by_element, strict=False)
    parts = {(element.name, role): part for element, part in pairs for role in GAIN_ROLES}
    return [
        replace(old, part=parts[old.path[0], old.role]) if (old.path[0], old.role) in parts else old
        for old in components
    ]


def _shape(plan: Plan, element: Element) -> tuple[int, bool]:
    """Elements of one shape differ only in values and in the nodes they join."""
    return len(plan.stock.pairs([element.siemens], "element")[0]), element.b == GROUND


def _sample(plan: Plan) -> Plan:
    """An element of each shape and a cell on each line, so that the rule check sees every net."""
    elements = {_shape(plan, element): element for element in plan.elements}
    return replace(plan, cells=_covering(plan.cells), elements=list(elements.values()))


def _covering(cells: list[Cell]) -> list[Cell]:
    """Spread over the lines, since each connection costs SKiDL a walk over the whole net."""
    chosen: list[Cell] = []
    words: set[int] = set()
    bits: set[int] = set()
    for new_lines in (2, 1):
        for cell in cells:
            if (cell.word not in words) + (cell.bit not in bits) >= new_lines:
                chosen.append(cell)
                words.add(cell.word)
                bits.add(cell.bit)
    return chosen


def _stamped_elements(
    plan: Plan, sample: Plan, wired: Netlist
) -> Iterator[tuple[list[Block], list[Component]]]:
    blocks = {block.name: block for block in wired.blocks_of("negative_resistance")}
    originals = {_shape(plan, element): blocks[element.name] for element in sample.elements}
    for element in plan.elements:
        if element.name in blocks:
            continue
        pair = plan.stock.pairs([element.siemens], "element")[0]
        parts = {f"k_{side}{k}": part for side in "ab" for k, part in enumerate(pair, 1)}
        ports = {"a": element.a, "b": element.b}
        original = originals[_shape(plan, element)]
        yield stamp(wired, original, (element.name,), ports, parts, siemens=element.siemens)


def _array(plan: Plan, wired: Netlist) -> Iterator[Component]:
    (array,) = wired.blocks_of("crosspoint_array")
    members = wired.members(array)
    words, bits = [*plan.nodes, GROUND], [*plan.nodes, *plan.supplies]
    for ref, cell in zip(cell_references(plan, plan.cells), plan.cells, strict=True):
        role = cell.role
        nets = (
            members[role].nets if role in members else {"1": words[cell.word], "2": bits[cell.bit]}
        )
        yield Component(ref, array.path, role, cell.part, nets)
