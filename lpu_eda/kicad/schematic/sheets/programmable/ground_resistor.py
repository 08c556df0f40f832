"""The sheet of the resistor to ground, and the address unit of a multiplexer."""

from lpu_eda.kicad.schematic.geometry import LEFT, RIGHT, Point
from lpu_eda.kicad.schematic.sheet import Sheet
from lpu_eda.kicad.schematic.sheets.decoupling import supply_pins
from lpu_eda.kicad.schematic.sheets.programmable.logic import control_box
from lpu_eda.units import quantity

_ADDRESS_UNIT = 3


def draw_address(sheet: Sheet, role: str, at: Point, *, ports: bool = False) -> None:
    """Each input that is on no rail gets its net's name, or with `ports` its port."""
    unit = sheet.place(role, at, unit=_ADDRESS_UNIT)
    for pin in (pin for pin in unit.pins.values() if pin.net not in sheet.netlist.rails):
        if ports:
            sheet.port(sheet.stub(pin, LEFT, 1), LEFT, "input")
        else:
            sheet.named_stub(pin, LEFT)


def draw_ground_resistor(sheet: Sheet) -> None:
    sheet.file, sheet.title = "ground_resistor", "Variable resistor to ground"
    *trims, tie = (quantity(1 / ohms, "S", 2) for ohms in sheet.block.params["ohms"])
    sheet.notes += [
        f"Bit 2 ties the node to ground with {tie}, which holds the common mode.",
        f"Bits 0 and 1 add {' and '.join(trims)}, to take up the rounding of the node's element.",
    ]
    chip = sheet.place("switch1", Point(0, 0))
    ends, grounds = [], []
    for bit in range(3):
        tap = sheet.named_run(chip[f"{bit + 1}Z"], LEFT)
        ends.append(sheet.stub(sheet.series(f"bit{bit}", tap, LEFT), LEFT, 2))
        grounds.append(sheet.stub(chip[f"{bit + 1}Y1"], RIGHT, 2))
    sheet.port(sheet.stub(sheet.wire(*reversed(ends)), LEFT, 3), LEFT)
    enable = sheet.stub(chip["E"], RIGHT, 2)
    sheet.rail(sheet.wire(*grounds, enable, enable.moved(dy=1.5)))
    outputs = sheet.inner("control").params["outputs"]
    box = control_box(sheet, sheet.inner("control"), Point(-23, 10.5), wired=outputs)
    for bit, port in enumerate(outputs, 1):
        sheet.wire(box[port], chip[f"S{bit}"])
        sheet.label(box[port].moved(dx=3))
    supply_pins(sheet, "switch1", Point(18, 7))
