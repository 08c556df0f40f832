"""The scanner: a tree of multiplexers that brings one node and its mirror to one ADC.

In a tree no address can join two nodes, and a reading meets only three or four switches.
"""

from collections.abc import Sequence

from lpu_eda.circuits._machinery.blocks import block
from lpu_eda.circuits._machinery.runtime import Net
from lpu_eda.circuits.digital.chain import add_logic_bypass, plain_resistor
from lpu_eda.circuits.digital.readout import add_slow_supply
from lpu_eda.circuits.driven.drive import OUTPUTS, DriveLink, add_shift_register
from lpu_eda.circuits.driven.host import PicoBus, UsbRails
from lpu_eda.circuits.driven.values import FILTER_OHMS, GROUP, address_bits
from lpu_eda.errors import InputError
from lpu_eda.parts import catalogue

Pair = tuple[Net, Net]
_RESULT_OHMS = 1e3
_BUS_LINES = "address", "adc", "mosi", "sclk", "miso"


def node_scanner(
    pairs: Sequence[Pair],
    bus: PicoBus,
    chain: Net,
    late_clock: Net,
    rails: UsbRails,
    *,
    name: str = "scanner",
) -> None:
    """Address k reads `pairs[k]`. The address's registers lead from `bus.mosi` to `chain`."""
    if not pairs:
        raise InputError("node_scanner needs at least one pair of a node and its mirror")
    nodes = {net.name: net for pair in pairs for net in pair}
    lines = {line: getattr(bus, line) for line in _BUS_LINES}
    ports = {**nodes, **lines, "chain": chain, "late_clock": late_clock}
    with block(rails.circuit, "node_scanner", name, ports, nodes=tuple(nodes)) as inside:
        address = [inside.net(f"a{bit}") for bit in range(address_bits(len(pairs)))]
        link = DriveLink(bus.mosi, chain, late_clock, bus.address, rails.ground)
        _address_register(address, link, rails)
        for level in range(1, len(address) // 3 + 1):
            groups = [pairs[start : start + GROUP] for start in range(0, len(pairs), GROUP)]
            pairs = [
                (inside.net(f"plus{level}_{k}"), inside.net(f"minus{level}_{k}"))
                for k in range(1, len(groups) + 1)
            ]
            bits = address[3 * level - 3 : 3 * level]
            for k, (group, output) in enumerate(zip(groups, pairs, strict=True), 1):
                _selector(group, output, bits, rails, f"select{level}_{k}")
        _converter(pairs[0], bus, rails)


def _address_register(address: Sequence[Net], link: DriveLink, rails: UsbRails) -> None:
    ports = {f"a{bit}": net for bit, net in enumerate(address)}
    ports |= {"din": link.din, "dout": link.dout, "sclk": link.sclk, "latch": link.latch}
    with block(rails.circuit, "address_register", "address", ports) as inside:
        starts = range(0, len(address), len(OUTPUTS))
        data = [link.din, *(inside.net(f"data{k}") for k in range(1, len(starts))), link.dout]
        for k, start in enumerate(starts):
            own = link._replace(din=data[k], dout=data[k + 1])
            bits = address[start : start + len(OUTPUTS)]
            add_shift_register(inside, f"register{k + 1}", bits, own, rails)


def _selector(
    inputs: Sequence[Pair], output: Pair, address: Sequence[Net], rails: UsbRails, name: str
) -> None:
    """Spare inputs are on ground."""
    sides = {"node": 0, "mirror": 1}
    ports = {f"{s}{k}": pair[i] for s, i in sides.items() for k, pair in enumerate(inputs, 1)}
    ports |= {"plus": output[0], "minus": output[1]}
    ports |= {f"a{bit}": net for bit, net in enumerate(address)}
    with block(rails.circuit, "selector", name, ports, inputs=len(inputs)) as inside:
        for side, index in sides.items():
            pins = {f"S{k}": ports.get(f"{side}{k + 1}", rails.ground) for k in range(GROUP)}
            pins |= {f"A{bit}": net for bit, net in enumerate(address)}
            pins |= {"D": output[index], "EN": rails.ground}
            pins |= {"VDD": rails.logic, "GND": rails.ground}
            inside.add(f"{side}s", catalogue.part("TMUX1308"), pins)
            add_logic_bypass(inside, f"{side}s", rails)


def _converter(inputs: Pair, bus: PicoBus, rails: UsbRails) -> None:
    ports = {"plus": inputs[0], "minus": inputs[1], "cs": bus.adc}
    ports |= {"sclk": bus.sclk, "mosi": bus.mosi, "miso": bus.miso}
    with block(rails.circuit, "scan_converter", "adc", ports) as inside:
        plus, minus, result = map(inside.net, ("plus_filtered", "minus_filtered", "result"))
        pins = {"AIN0": plus, "AIN1": minus, "DOUT": result}
        pins |= {"SCLK": bus.sclk, "DIN": bus.mosi, "CS": bus.adc}
        pins |= dict.fromkeys(("CLK", "DGND", "AVSS"), rails.ground)
        for pin in ("AVDD", "DVDD"):
            pins[pin] = add_slow_supply(inside, pin.lower(), rails.logic, rails.ground)
        inside.add("adc", catalogue.part("ADS1220"), pins)
        inside.between("plus_series", plain_resistor(FILTER_OHMS), inputs[0], plus)
        inside.between("minus_series", plain_resistor(FILTER_OHMS), inputs[1], minus)
        inside.between("filter", catalogue.part("1n"), plus, minus)
        inside.between("result_series", plain_resistor(_RESULT_OHMS), result, bus.miso)
