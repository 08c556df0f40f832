"""Numbers of parts: the paper's table, our count of the same topology, and one network's needs."""

from dataclasses import asdict, dataclass

import numpy as np

from lpu_eda.theory.network import Network

_OPAMPS_PER_ELEMENT = 4
_GAIN_RESISTORS_PER_ELEMENT = 4
_SWITCHES_PER_ELEMENT = 3


@dataclass(frozen=True)
class Counts:
    """The rows of the paper's table. A conductance counts once, however many parts make it."""

    nodes: int
    variable_resistors: int
    gain_resistors: int
    switches: int
    opamps: int

    @property
    def total(self) -> int:
        return self.variable_resistors + self.gain_resistors + self.switches + self.opamps


def paper_counts(n: int, design: str) -> Counts:
    """The table as printed, for a circuit that takes any system of n unknowns."""
    if design == "preliminary":
        return Counts(n, n**2 + 2 * n, 2 * (n**2 + n), (3 * n**2 + 5 * n) // 2, 2 * (n**2 + n))
    return Counts(2 * n, 2 * n**2 + 1, 4 * n, 3 * n, 4 * n)


def topology_counts(n: int, design: str) -> Counts:
    """The same circuit counted branch by branch. Each node has a supply resistor and its switch."""
    if design == "preliminary":
        return _counts(nodes=n, resistors=n, elements=n * (n + 1) // 2, switched=True)
    array, supply, ground = 2 * n * (n - 1), 2 * n, 2
    return _counts(nodes=2 * n, resistors=array + supply + ground, elements=n, switched=True)


def network_counts(network: Network) -> Counts:
    """What one system needs when it is wired for good: no switches, and no unused branches."""
    branches = np.triu(network.passive_coupling()), network.ground > 0, network.supply
    resistors = int(sum(np.count_nonzero(present) for present in branches))
    return _counts(network.size, resistors, network.active_elements, switched=False)


def counts_record(network: Network) -> dict[str, dict[str, int]]:
    """All three counts, ready for JSON."""
    design = "proposed" if network.is_mirrored else "preliminary"
    return {
        "paper_table": asdict(paper_counts(network.n, design)),
        "full_topology": asdict(topology_counts(network.n, design)),
        "this_system": asdict(network_counts(network)),
    }


def _counts(nodes: int, resistors: int, elements: int, *, switched: bool) -> Counts:
    return Counts(
        nodes=nodes,
        variable_resistors=resistors + 2 * elements,
        gain_resistors=_GAIN_RESISTORS_PER_ELEMENT * elements,
        switches=_SWITCHES_PER_ELEMENT * elements + nodes if switched else 0,
        opamps=_OPAMPS_PER_ELEMENT * elements,
    )
