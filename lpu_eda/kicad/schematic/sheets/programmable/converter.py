"""The ADC, with its input protection, its slowed supplies and the switch that selects it."""

from lpu_eda.kicad.schematic.geometry import BOTTOM, LEFT, MIRRORED, RIGHT, TOP, Point
from lpu_eda.kicad.schematic.items import Placed
from lpu_eda.kicad.schematic.sheet import Sheet
from lpu_eda.kicad.schematic.sheets.decoupling import bypass, shunt, supply_pins
from lpu_eda.kicad.schematic.sheets.programmable.ground_resistor import draw_address
from lpu_eda.units import quantity

_PORTS_LEFT = -36


def draw_converter(sheet: Sheet) -> None:
    sheet.file, sheet.title = "converter", "Converter"
    span = quantity(sheet.members["adc"].part.facts["reference_volts"], "V", 4)
    sheet.notes += [
        f"Measures plus - minus against its own reference of {span}.",
        "It hears the host's cs only while select is high.",
        "The series resistors limit the current from a node at a rail, and the bleeders sink it.",
        "Each supply rises through an RC, since the chip may stall at more than 1 V in 50 µs.",
    ]
    adc = sheet.place("adc", Point(0, 0))
    for port, pin in (("plus", "AIN0"), ("minus", "AIN1")):
        _draw_input(sheet, port, adc[pin])
    _draw_spi(sheet, adc)
    unused = [sheet.stub(adc[pin], RIGHT, 2) for pin in ("AIN2", "CLK")]
    sheet.rail(sheet.wire(*unused, unused[-1].moved(dy=1)))
    _draw_supplies(sheet, Point(30, 10))
    draw_address(sheet, "gate", Point(-30, 33), ports=True)
    sheet.place("gate", Point(-17, 35), MIRRORED, unit=2)
    supply_pins(sheet, "gate", Point(-4, 35))
    sheet.met_first = {"gate": 1}
    for rail in bypass(sheet, ("bleeder_avdd", "bleeder_avss"), Point(22, 35)):
        sheet.rail(rail)


def _draw_input(sheet: Sheet, port: str, pin: Point) -> None:
    sheet.label(pin.moved(dx=-1), LEFT)
    filtered = sheet.stub(pin, LEFT, 13)
    shunt(sheet, f"{port}_filter", filtered)
    near = sheet.series(f"{port}_series", sheet.stub(filtered, LEFT, 3), LEFT)
    sheet.port(sheet.wire(near, near.at_x(_PORTS_LEFT)), LEFT)


def _draw_spi(sheet: Sheet, adc: Placed) -> None:
    gated = sheet.series("select_series", sheet.named_run(adc["CS"], LEFT), LEFT)
    gate = sheet.place("gate", sheet.named_run(gated, LEFT).moved(dx=-4.5), MIRRORED)
    sheet.rail(sheet.stub(gate["S0A"], LEFT, 1))
    sheet.port(sheet.wire(gate["S1A"], gate["S1A"].at_x(_PORTS_LEFT)), LEFT, "input")
    below = sheet.wire(adc["DIN"], adc["DIN"].moved(-3, 2.5))
    for start, name in ((below, "mosi"), (adc["SCLK"], "sclk")):
        sheet.port(sheet.wire(start, start.at_x(_PORTS_LEFT)), LEFT, "input", name)
    far = sheet.series("result_series", sheet.named_run(adc["DOUT"]), RIGHT)
    sheet.port(sheet.stub(far, RIGHT, 2), RIGHT, "tri_state")


def _draw_supplies(sheet: Sheet, at: Point) -> None:
    package = sheet.place("adc", at, unit=2)
    starts = {
        "avdd": sheet.stub(package["AVDD"], TOP, 7),
        "avss": sheet.stub(package["AVSS"], BOTTOM, 7),
        "dvdd": package["DVDD"],
    }
    for name, start in starts.items():
        named = sheet.named_run(start)
        shunt(sheet, f"adc_{name}", named)
        shunt(sheet, f"{name}_reservoir", second := sheet.stub(named, RIGHT, 5))
        sheet.flag(second)
        rail = sheet.series(f"{name}_series", sheet.stub(second, RIGHT, 4), RIGHT)
        sheet.rail(sheet.stub(rail, RIGHT, 2))
