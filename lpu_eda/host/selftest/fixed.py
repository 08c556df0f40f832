"""Checks a fixed board by Kirchhoff's current law, on the voltages that its converters read."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from lpu_eda.host.selftest.findings import Finding, as_found
from lpu_eda.host.selftest.suspects import Suspects
from lpu_eda.netlist import GROUND, POSITIVE_RAIL, Component, Netlist
from lpu_eda.parts import opamps
from lpu_eda.sim.flatten import ideal_supplies
from lpu_eda.storage.description import Description
from lpu_eda.units import counted, listed, quantity

# The reference, the converter's gain and the tracks; and the op-amps' offsets.
_SLACK_SHARE, _SLACK_VOLTS = 0.005, 0.5e-3
_CLIPPED_VOLTS, _SILENT_VOLTS = 2.03, 3e-3
_MOST_NAMED = 6


@dataclass(frozen=True)
class _Flow:
    """The current that one resistor should carry."""

    part: Component
    amps: Mapping[str, float]
    """Into each node that it touches."""
    doubt: float


def fixed_findings(
    board: Description, suspects: Suspects, volts: Mapping[str, float]
) -> Iterator[Finding]:
    """`volts` holds each node against ground."""
    if over := [net for net in board.nodes if abs(volts[net]) > _CLIPPED_VOLTS]:
        detail = f"{_some(over)} read beyond 2 V: the circuit is unstable. Check its op-amps and "
        yield Finding("nodes", "fail", detail + "look for a missing resistor.")
        return
    flows = list(_flows(suspects.netlist, board, volts))
    left: dict[str, float] = defaultdict(float)
    allowed: dict[str, float] = defaultdict(float)
    for flow in flows:
        for net, amps in flow.amps.items():
            left[net] += amps
            allowed[net] += flow.doubt
    if not (bad := [net for net in left if abs(left[net]) > allowed[net]]):
        detail = (
            f"The currents of {counted(len(flows), 'resistor')} add up at every node. One that "
            "carries under about 2% of its node's current would not be missed."
        )
        yield Finding("resistors", "pass", detail)
    elif silent := _silent_parts(board, suspects, volts):
        detail = f"Nodes that should carry a voltage read 0 V. Check {suspects.named(silent)}."
        yield Finding("nodes", "fail", detail, (*silent,))
    else:
        yield _blame(suspects, [*flows, *_gains(suspects.netlist, flows)], bad, left, allowed)


def _flows(netlist: Netlist, board: Description, volts: Mapping[str, float]) -> Iterator[_Flow]:
    known = {**volts, GROUND: 0.0, **ideal_supplies(netlist, board.supply_volts)}
    # A fault can push the nodes so far that the drives reach their limit.
    swing = netlist.rails[POSITIVE_RAIL] - opamps.opamp(board.opamp).facts["swing_margin_volts"]
    for block in netlist.blocks_of("negative_resistance"):
        a, b = (known[block.ports[side]] for side in "ab")
        for side, drive in (("a", 2 * a - b), ("b", 2 * b - a)):
            known[block.own_net(f"drive_{side}")] = min(max(drive, -swing), swing)
    for part in netlist.components_of("resistor"):
        ends = list(part.nets.values())
        if len(ends) == 2 and set(ends) <= known.keys() and not volts.keys().isdisjoint(ends):
            facts, (first, second) = part.part.facts, ends
            amps = (known[second] - known[first]) / facts["ohms"]
            into = {net: sign * amps for net, sign in ((first, 1), (second, -1)) if net in volts}
            doubt = abs(amps) * (3 * facts["tolerance"] + _SLACK_SHARE)
            yield _Flow(part, into, doubt + _SLACK_VOLTS / facts["ohms"])


def _gains(netlist: Netlist, flows: list[_Flow]) -> Iterator[_Flow]:
    """All that a drive sends into its node, which stops without the stage's input resistor."""
    for block in netlist.blocks_of("negative_resistance"):
        for side in "ab":
            node, drive = block.ports[side], block.own_net(f"drive_{side}")
            amps = sum(f.amps.get(node, 0) for f in flows if drive in f.part.nets.values())
            inputs = [p for r, p in netlist.members(block).items() if r.startswith(f"input_{side}")]
            yield from (_Flow(part, {node: amps / len(inputs)}, 0.0) for part in inputs)


def _silent_parts(board: Description, suspects: Suspects, volts: Mapping[str, float]) -> list[str]:
    """Those through which nothing but 0 V is read."""
    heard: dict[str, bool] = defaultdict(bool)
    supply = suspects.chips_of(suspects.netlist.blocks_of("supply_nodes"))
    for net in board.nodes:
        for ref in (*suspects.readout(net), *supply):
            heard[ref] |= abs(volts[net]) > _SILENT_VOLTS
    return [ref for ref in heard if not heard[ref]]


def _blame(
    suspects: Suspects,
    flows: list[_Flow],
    bad: list[str],
    left: Mapping[str, float],
    allowed: Mapping[str, float],
) -> Finding:
    """The resistors that would put every node right by conducting more or less."""
    worst = max(bad, key=lambda net: abs(left[net]) / allowed[net])
    shares: dict[str, float] = {}
    for flow in (f for f in flows if f.amps.keys() >= set(bad) and f.amps[worst]):
        change = -left[worst] / flow.amps[worst]
        if all(abs(left[n] + change * amps) <= allowed[n] for n, amps in flow.amps.items()):
            is_open = abs(left[worst] - flow.amps[worst]) <= allowed[worst]
            shares[flow.part.ref] = 0.0 if is_open else 1 + change
    off = f"The currents into {_some(bad)} miss by {quantity(abs(left[worst]), 'A', 2)}."
    found = [ref for ref in shares if not shares[ref]] or [r for r in shares if shares[r] > 0]
    if len(found) == 1:
        ohms = suspects.netlist.by_ref[found[0]].part.facts["ohms"]
        detail = f"{off} Most likely {found[0]} {as_found(ohms, shares[found[0]])}."
        return Finding("resistors", "fail", detail, (*found,))
    elements = suspects.netlist.blocks_of("negative_resistance")
    near = [block for block in elements if set(bad) <= set(block.ports.values())]
    touching = [flow.part.ref for flow in flows if len(flow.amps.keys() & set(bad)) == 2]
    parts = (
        [*found, *suspects.chips_of(near)] if len(bad) < 2 else [*suspects.chips_of(near), *found]
    )
    parts = parts or touching[:_MOST_NAMED] or suspects.readout(worst)
    return Finding("resistors", "fail", f"{off} Check {suspects.named(parts)}.", (*parts,))


def _some(nets: list[str]) -> str:
    more = [f"{len(nets) - _MOST_NAMED} more"] if len(nets) > _MOST_NAMED else []
    return listed([*nets[:_MOST_NAMED], *more])
