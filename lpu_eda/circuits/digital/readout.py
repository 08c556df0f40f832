"""Reading the nodes: a tree of multiplexers before each converter, on the host's bus."""

import math
from collections.abc import Sequence

from lpu_eda.circuits._machinery.blocks import BlockBuilder, block
from lpu_eda.circuits._machinery.runtime import Net, skidl
from lpu_eda.circuits.digital.chain import (
    Link,
    add_multiplexer,
    clock_buffer,
    logic_bits,
    plain_resistor,
    split_link,
)
from lpu_eda.circuits.digital.host import Bus
from lpu_eda.circuits.digital.values import BLEEDER_OHMS, LOGIC_OUTPUTS
from lpu_eda.circuits.rails import MixedRails
from lpu_eda.errors import InputError
from lpu_eda.parts import catalogue

# A node at a 5 V rail then pushes 0.22 mA into a converter's rail, which its bleeder can sink.
_PROTECTION_OHMS = 10e3
# Converters that are started together all drive the return line, and CS is high before DVDD is.
_LOGIC_OHMS = 1e3
# With 10 uF this holds a supply to 1 V in 140 us. An ADS1220 may stall at 1 V in 50 us.
_RAMP_OHMS = 47
_INPUTS = 8


def adc_readout(
    signals: Sequence[Sequence[Net]],
    din: Net,
    bus: Bus,
    rails: MixedRails,
    *,
    adcs: int = 1,
    name: str = "readout",
    dout: Net | None = None,
) -> None:
    """Shares the unknowns among `adcs` converters. Its chain runs from `din` to `dout`, or else
    to `bus.echo`.

    `signals` holds the nets to read for each unknown. A node and its mirror, side by side there,
    reach the two inputs of one converter.
    """
    if not 1 <= adcs <= len(signals):
        raise InputError(f"--adcs must be from 1 to the {len(signals)} unknowns; got {adcs}")
    nets = {net.name: net for unknown in signals for net in unknown}
    ports = {**nets, "din": din, "dout": bus.echo if dout is None else dout}
    ports |= {line: net for line, net in bus._asdict().items() if line != "echo"}
    with block(rails.circuit, "readout", name, ports, signals=tuple(nets), adcs=adcs) as inside:
        sclk, sync = inside.net("sclk1"), inside.net("sync1")
        clock_buffer((bus.sclk, bus.sync), (sclk, sync), rails)
        controls: dict[str, Net] = {}
        for number in range(1, adcs + 1):
            first, last = (math.ceil(len(signals) * edge / adcs) for edge in (number - 1, number))
            select = controls[f"select{number}"] = inside.net(f"select{number}")
            inputs = [net for unknown in signals[first:last] for net in unknown]
            outputs, addresses = _add_tree(inside, number, inputs, rails)
            controls |= addresses
            converter(outputs, select, bus._replace(sclk=sclk), rails, name=f"adc{number}")
        names, size = list(controls), len(LOGIC_OUTPUTS)
        links = split_link(inside, Link(din, ports["dout"], sclk, sync), -(-len(names) // size))
        for index, link in enumerate(links):
            own = names[size * index : size * (index + 1)]
            outputs_by_bit = {f"bit{bit}": controls[name] for bit, name in enumerate(own, 1)}
            logic_bits(outputs_by_bit, link, rails, name=f"control{index + 1}")


def _add_tree(
    into: BlockBuilder, number: int, inputs: Sequence[Net], rails: MixedRails
) -> tuple[Sequence[Net], dict[str, Net]]:
    """Returns its two outputs and its address lines.

    No address can join two nodes, so the random state at power-up spoils no fixed board's answer.
    """
    addresses: dict[str, Net] = {}
    count = 0
    while not count or len(inputs) > 2:
        names = [f"address{number}_{len(addresses) + bit}" for bit in range(2)]
        addresses |= {name: into.net(name) for name in names}
        outputs = []
        for start in range(0, len(inputs), _INPUTS):
            count += 1
            own = [into.net(f"{side}{number}_{count}") for side in ("plus", "minus")]
            group, lines = inputs[start : start + _INPUTS], [addresses[name] for name in names]
            multiplexer(group, own, lines, rails, name=f"mux{number}_{count}")
            outputs += own
        inputs = outputs
    return inputs, addresses


def multiplexer(
    inputs: Sequence[Net],
    outputs: Sequence[Net],
    address: Sequence[Net],
    rails: MixedRails,
    *,
    name: str = "mux",
) -> None:
    """Address k puts inputs 2k + 1 and 2k + 2 on the two outputs. Spare inputs read 0."""
    padded = [*inputs, *[rails.ground] * (_INPUTS - len(inputs))]
    ports = {f"in{number}": net for number, net in enumerate(padded, 1)}
    ports |= {"plus": outputs[0], "minus": outputs[1], "a0": address[0], "a1": address[1]}
    pins = {f"S{place // 2}{'AB'[place % 2]}": net for place, net in enumerate(padded)}
    pins |= {"DA": outputs[0], "DB": outputs[1], "A0": address[0], "A1": address[1]}
    with block(rails.circuit, "multiplexer", name, ports) as inside:
        add_multiplexer(inside, "mux", pins, rails)


def converter(
    inputs: Sequence[Net], select: Net, bus: Bus, rails: MixedRails, *, name: str = "adc"
) -> None:
    """A protected 24-bit ADC. It hears the host's `cs` while `select` is high."""
    shared = {line: getattr(bus, line) for line in ("sclk", "mosi", "cs", "miso")}
    ports = {"plus": inputs[0], "minus": inputs[1], "select": select, **shared}
    with block(rails.circuit, "converter", name, ports) as inside:
        gated, selected, result = map(inside.net, ("gated", "selected", "result"))
        supplies = {"AVDD": rails.adc_positive, "AVSS": rails.adc_negative, "DVDD": rails.logic}
        pins = {
            "AIN0": _protected(inside, "plus", rails),
            "AIN1": _protected(inside, "minus", rails),
            **dict.fromkeys(("AIN2", "CLK", "DGND"), rails.ground),
            "SCLK": bus.sclk,
            "DIN": bus.mosi,
            "CS": selected,
            "DOUT": result,
        }
        for pin, rail in supplies.items():
            pins[pin] = add_slow_supply(inside, pin.lower(), rail, rails.ground)
        inside.add("adc", catalogue.part("ADS1220"), pins)
        for pin in ("AVDD", "AVSS"):
            bleeder = plain_resistor(BLEEDER_OHMS)
            inside.between(f"bleeder_{pin.lower()}", bleeder, supplies[pin], rails.ground)
        inside.between("result_series", plain_resistor(_LOGIC_OHMS), result, bus.miso)
        inside.between("select_series", plain_resistor(_LOGIC_OHMS), gated, selected)
        gate = {"S0A": rails.logic, "S1A": bus.cs, "DA": gated, "A0": select}
        add_multiplexer(inside, "gate", gate, rails)


def add_slow_supply(into: BlockBuilder, name: str, rail: Net, ground: Net) -> Net:
    """The net `NAME_slow`, behind a resistor and with two capacitors, for a converter's supply."""
    slow = into.net(f"{name}_slow")
    slow.drive = skidl.POWER
    into.between(f"{name}_series", plain_resistor(_RAMP_OHMS), rail, slow)
    into.between(f"{name}_reservoir", catalogue.part("10u"), slow, ground)
    into.between(f"adc_{name}", catalogue.part("100n"), slow, ground)
    return slow


def _protected(into: BlockBuilder, port: str, rails: MixedRails) -> Net:
    filtered = into.net(f"{port}_filtered")
    into.between(f"{port}_series", plain_resistor(_PROTECTION_OHMS), into.ports[port], filtered)
    into.between(f"{port}_filter", catalogue.part("1n"), filtered, rails.ground)
    return filtered
