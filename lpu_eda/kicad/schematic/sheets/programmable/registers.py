"""The sheets that are switch chips and little else: bank, control bits and multiplexer."""

from collections.abc import Sequence
from itertools import pairwise

from lpu_eda.kicad.schematic.geometry import BOTTOM, LEFT, MIRRORED, RIGHT, TOP, Point
from lpu_eda.kicad.schematic.items import Placed
from lpu_eda.kicad.schematic.sheet import Sheet
from lpu_eda.kicad.schematic.sheets.decoupling import shunt, supply_pins, supply_row
from lpu_eda.kicad.schematic.sheets.programmable.ground_resistor import draw_address
from lpu_eda.parts.banks import CHANNELS
from lpu_eda.units import quantity

SHIFTING = "While sync is low, each sclk shifts a bit from din towards dout. Its rise applies them."
PORTS_LEFT = -14
_CHIP_PITCH = 36
_BANK_TOP = -5


def place_registers(sheet: Sheet, right: float) -> list[Placed]:
    """The registers side by side, with the chain through them and the clocks below.

    The port `dout` is `right` steps from the last one.
    """
    roles = [role for role, each in sheet.members.items() if each.part.kind == "switch_register"]
    chips = [sheet.place(role, Point(index * _CHIP_PITCH, 0)) for index, role in enumerate(roles)]
    sheet.port(sheet.wire(chips[0]["DIN"], chips[0]["DIN"].at_x(PORTS_LEFT)), LEFT, "input", "din")
    for role, chip in zip(roles, chips, strict=True):
        shunt(sheet, f"{role}_pullup", sheet.stub(chip["SDO"], RIGHT, 2), TOP, lead=0.5)
    for chip, following in pairwise(chips):
        sheet.wire(chip["SDO"], following["DIN"])
        sheet.label(following["DIN"].moved(dx=-2), LEFT)
    sheet.port(sheet.stub(chips[-1]["SDO"], RIGHT, right - 6), RIGHT, "output")
    for pin, drop in (("SCLK", 1), ("SYNC", 2.5)):
        feet = [sheet.stub(chip[pin], BOTTOM, drop) for chip in chips]
        sheet.port(sheet.wire(feet[-1], feet[0].at_x(PORTS_LEFT)), LEFT, "input")
    return chips


def switches_of(chip: Placed) -> list[tuple[Point, Point]]:
    """The S and D pins of those in use."""
    pairs = ((chip[f"S{number}"], chip[f"D{number}"]) for number in range(1, CHANNELS + 1))
    return [pair for pair in pairs if pair[0].net]


def draw_bank(sheet: Sheet) -> None:
    params = sheet.block.params
    bits, scale = params["bits"], quantity(params["full_scale"], "S", 4)
    step = quantity(1 / params["ohms"][0], "S", 2)
    sheet.file = f"bank_{bits}bit_{params['full_scale'] * 1e6:g}uS"
    sheet.title = f"Variable resistor, {bits} bits, {scale}"
    sheet.notes += [
        f"The conductance from a to b is the sum over the closed switches: about code x {step}, "
        f"for a code from 0 to {2**bits - 1}. Bit k of the code closes the switch on tap k.",
        f"{SHIFTING} All switches are open at power-up.",
    ]
    chips = place_registers(sheet, right=22)
    a, b = Point(PORTS_LEFT, _BANK_TOP - 1.5, sheet.own("a")), Point(0, _BANK_TOP, sheet.own("b"))
    end = chips[-1].at.x + 22
    for chip in chips:
        _draw_branches(sheet, chip, a, b.at_x(end))
    sheet.port(a, LEFT, name="a")
    sheet.port(b.at_x(end), RIGHT, name="b")
    if len(chips) == 1:
        supply_pins(sheet, "switch1", Point(end + 12, 10))
    else:
        supply_row(sheet, [chip.component.role for chip in chips], Point(-10, 38))


def _draw_branches(sheet: Sheet, chip: Placed, a: Point, b: Point) -> None:
    for source, drain in switches_of(chip):
        sheet.wire(source, a.at_x(source.x - 2), a)
        sheet.label(drain.moved(dx=1))
        role = sheet.name_of(drain.net).replace("tap", "bit")
        far = sheet.series(role, sheet.stub(drain, RIGHT, 6), RIGHT)
        sheet.wire(far, b.at_x(far.x + 3), b)


def draw_control_bits(sheet: Sheet) -> None:
    outputs = sheet.block.params["outputs"]
    sheet.file = "_".join(("control", *outputs))
    sheet.title = f"Control bits: {', '.join(outputs)}"
    sheet.notes += [
        f"A closed switch pulls {' or '.join(outputs)} high. At power-up the level is low.",
        SHIFTING,
    ]
    (chip,) = place_registers(sheet, right=28)
    _draw_outputs(sheet, chip, outputs, 28)
    supply_pins(sheet, "switch1", Point(40, 10))


def _draw_outputs(sheet: Sheet, chip: Placed, outputs: Sequence[str], end: float) -> None:
    switches = {drain.net: (source, drain) for source, drain in switches_of(chip)}
    for index, name in enumerate(outputs):
        source, drain = switches[sheet.own(name)]
        rail = sheet.stub(source, LEFT, 2)
        if index:
            sheet.wire(rail, rail.moved(dy=-2.5))
        else:
            sheet.rail(rail)
        sheet.port(sheet.wire(drain, drain.at_x(end)), RIGHT, "output")
        lead = chip["D8"].y + 1 - drain.y
        shunt(sheet, f"{name}_pulldown", drain.at_x(end - 6 * (index + 1)), lead=lead)


def draw_multiplexer(sheet: Sheet) -> None:
    sheet.file, sheet.title = "multiplexer", "Multiplexer, four pairs to one"
    sheet.notes.append("Address k = a0 + 2 a1 joins input 2k + 1 to plus, and 2k + 2 to minus.")
    for side, half in enumerate("AB"):
        switch = sheet.place("mux", Point(0, 12 * side), MIRRORED, side + 1)
        for place in range(4):
            end = sheet.stub(switch[f"S{place}{half}"], LEFT, 2.5)
            sheet.port(end, LEFT, name=f"in{2 * place + side + 1}")
        sheet.port(sheet.stub(switch[f"D{half}"], RIGHT, 2.5), RIGHT)
    draw_address(sheet, "mux", Point(0, 21), ports=True)
    supply_pins(sheet, "mux", Point(20, 10))
