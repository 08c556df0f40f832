"""The circuits round switches: element circuit, RHS switch circuit and current sensing."""

from lpu_eda.kicad.schematic.geometry import BOTTOM, LEFT, MIRRORED, RIGHT, TOP, Point, Pose, Side
from lpu_eda.kicad.schematic.items import Child
from lpu_eda.kicad.schematic.sheet import Sheet
from lpu_eda.kicad.schematic.sheets.decoupling import supply_pins, supply_row
from lpu_eda.kicad.schematic.sheets.element import draw_mirror_stage
from lpu_eda.kicad.schematic.sheets.programmable.glyphs import variable_resistor
from lpu_eda.kicad.schematic.sheets.programmable.ground_resistor import draw_address
from lpu_eda.kicad.schematic.sheets.programmable.logic import control_box, end_pin
from lpu_eda.kicad.schematic.sheets.stages import inverting_stage
from lpu_eda.units import quantity

_RING_WIDTH = 68
_BANK = 9, 7
_CHAIN = {"din": (LEFT, 4), "sclk": (LEFT, 5), "sync": (LEFT, 6), "dout": (RIGHT, 4)}
_RHS_BANK = {"b": (LEFT, 1.5), "a": (RIGHT, 1.5), **_CHAIN}
_STOP = "stop is high only behind a dead chip, where every bit is."


def draw_element_circuit(sheet: Sheet) -> None:
    siemens = sheet.block.params["full_scale"]
    sheet.file = f"element_{siemens * 1e6:g}uS"
    sheet.title = f"Element circuit, up to {quantity(siemens, 'S', 4)}"
    sheet.notes += [
        "Both banks open: open. While on = 0, SW1 and SW2 ground the op-amps' inputs.",
        "on = 1, neg = 0: +k. SW3 puts bank_a between a and b, and bank_b is open.",
        "on = 1, neg = 1: -k. Both banks are at k, and drive_a = 2a - b and drive_b = 2b - a, "
        "so k (a - b) flows into a, and k (b - a) into b.",
        "SW1 and SW2 are at address on + 2 stop. " + _STOP,
    ]
    left, right = Point(0, 11, sheet.own("inner_a")), Point(_RING_WIDTH, 11, sheet.own("inner_b"))
    a, b = _draw_entry(sheet, "A", left, LEFT), _draw_entry(sheet, "B", right, RIGHT)
    drive = draw_mirror_stage(sheet, "ab", (left, right), Point(0, 0), RIGHT, drop=8)
    far = sheet.stub(balanced := sheet.series("balance", drive, RIGHT), RIGHT, 12)
    sheet.label(balanced.moved(dx=2))
    sheet.wire(_draw_ring_bank(sheet, "bank_b", far, RIGHT), b)

    drive = draw_mirror_stage(sheet, "ba", (right, left), Point(right.x, 24), LEFT, drop=8)
    steering = sheet.place("sw3", drive.moved(-4, -1))
    sheet.wire(steering["SA"], steering["SA"].moved(1, -5.5), b)
    sheet.text("SW3", steering.at.moved(dy=-4.3), "center")
    sheet.named_stub(sheet.stub(steering["IN"], BOTTOM, 1), RIGHT)
    sheet.label(steering["D"].moved(dx=-1), LEFT)
    sheet.wire(_draw_ring_bank(sheet, "bank_a", sheet.stub(steering["D"], LEFT, 9), LEFT), a)
    control_box(sheet, sheet.inner("control"), Point(-11, 39))
    draw_address(sheet, "entry", Point(15, 41))
    supply_row(sheet, ("amp1", "entry", "sw3"), Point(27, 43))
    # A sheet that is exported alone has no footprints of ours to link.
    is_alone = len(sheet.block.path) == 1
    sheet.met_first = {"entry": 1} if is_alone else {"entry": 1, "amp1": 4}


def _draw_entry(sheet: Sheet, half: str, inner: Point, side: Side) -> Point:
    """Returns the place on the node's wire that the banks join."""
    unit, pose = "AB".index(half) + 1, Pose(mirrored=side is LEFT)
    switch = sheet.place("entry", inner.towards(side, 6), pose, unit)
    sheet.wire(switch[f"D{half}"], inner)
    sheet.label(inner.moved(dy=5.5), TOP)
    sheet.text(f"SW{unit}", switch.at.moved(dy=-6.4), "center")
    sheet.rail(sheet.wire(switch[f"S0{half}"], switch[f"S0{half}"].towards(side, 1)), TOP)
    spares = [sheet.stub(switch[f"S{place}{half}"], side, 1) for place in (2, 3)]
    sheet.rail(sheet.wire(*spares, spares[-1].moved(dy=0.5)))
    node = sheet.stub(switch[f"S1{half}"], side, 3.5)
    sheet.port(sheet.stub(node, side, 1.5), side, name=half.lower())
    return node


def _draw_ring_bank(sheet: Sheet, name: str, far: Point, flow: Side) -> Point:
    """A bank from `far` towards `flow`. Returns its other end."""
    corner = far.moved(0 if flow is RIGHT else -_BANK[0], -1.5)
    ends = {"b": (flow.opposite, 1.5), "a": (flow, 1.5)}
    box = sheet.child(sheet.inner(name), corner, _BANK, ends | _CHAIN)
    variable_resistor(sheet, box)
    _end_chain_pins(sheet, box)
    return box["a"]


def _end_chain_pins(sheet: Sheet, bank: Child) -> None:
    """The control bits' symbol has the sheet's inputs."""
    for port in _CHAIN:
        end_pin(sheet, *bank.pins[port], name=port if port == "dout" else "")


def draw_rhs_switch(sheet: Sheet) -> None:
    sheet.file, sheet.title = "rhs_switch", "RHS switch circuit"
    sheet.notes += [
        "on = 0: open.",
        "on = 1: the bank's conductance k joins the node to positive, or with neg = 1 to negative, "
        "which gives b(i) = k V(supply).",
        "The sign switch is at address neg + 2 on, with its halves side by side. " + _STOP,
        "The input resistors keep the switches' capacitance off the supply buffers.",
    ]
    far = _draw_sign(sheet)
    bank = sheet.child(sheet.inner("bank"), far.moved(9, -1.5), _BANK, _RHS_BANK)
    variable_resistor(sheet, bank)
    sheet.wire(far, bank["b"])
    node = sheet.stub(bank["a"], RIGHT, 8)
    sheet.port(sheet.stub(node, RIGHT, 2), RIGHT)
    _end_chain_pins(sheet, bank)
    control_box(sheet, sheet.inner("control"), Point(-17, 30))
    draw_address(sheet, "sign", Point(0, 22))
    if "fine" in sheet.members:
        sheet.notes.append("A second multiplexer switches the two lowest bits, on0 and on1.")
        _draw_fine_branches(sheet, far, node)
    supply_row(sheet, [role for role in ("sign", "fine") if role in sheet.members], Point(6, 38))
    sheet.met_first = {"sign": 1, "fine": 3}


def _draw_sign(sheet: Sheet) -> Point:
    """Returns the place where its two outputs meet."""
    upper, lower = (sheet.place("sign", Point(0, 12 * k), MIRRORED, k + 1) for k in range(2))
    for place, name, offset in ((2, "plus", 3.5), (3, "minus", 2)):
        pins = upper[f"S{place}A"], lower[f"S{place}B"]
        sheet.wire(*(sheet.stub(pin, LEFT, offset) for pin in pins))
        pin = pins[place - 2]
        far = sheet.series(f"isolation_{name}", sheet.stub(pin, LEFT, 9), LEFT)
        sheet.label(pin.moved(dx=-4), LEFT)
        sheet.port(sheet.stub(far, LEFT, 2), LEFT, "input")
    sheet.label(upper["DA"].moved(dx=3.5))
    return sheet.wire(sheet.stub(lower["DB"], RIGHT, 2.5), sheet.stub(upper["DA"], RIGHT, 2.5))


def _draw_fine_branches(sheet: Sheet, far: Point, node: Point) -> None:
    for bit in range(2):
        start = sheet.stub(sheet.stub(far, BOTTOM, 14 + 11 * bit), RIGHT, 3)
        tap = sheet.named_run(sheet.series(f"bit{bit}", start, RIGHT))
        switch = sheet.place("fine", tap.moved(dx=4.5), unit=bit + 1)
        for pin in (pin for pin in switch.pins.values() if pin.net == node.net):
            sheet.wire(pin, node)
    draw_address(sheet, "fine", node.moved(12, 17))


def draw_current_sense(sheet: Sheet) -> None:
    sheet.file, sheet.title = "current_sense", "Current sensing for A v"
    sheet.notes += [
        "mvm = 0: each bit line is on its word line, and the board solves.",
        "mvm = 1: each bit line is held at 0 V, and its current I gives "
        f"out = -{quantity(sheet.block.params['ohms'], 'ohm')} x I.",
        "The capacitors keep the amplifiers stable against the capacitance of the bit lines.",
    ]
    for row, side in enumerate("ab"):
        _draw_sensing(sheet, side, Point(0, 20 * row))
    for row, role in enumerate(("sw_a", "sw_b", "amp1")):
        supply_pins(sheet, role, Point(48, -7 + 15 * row))


def _draw_sensing(sheet: Sheet, side: str, at: Point) -> None:
    switch = sheet.place(f"sw_{side}", at)
    sheet.port(sheet.stub(switch["D"], LEFT, 4), LEFT)
    sheet.port(sheet.wire(switch["SA"], at.moved(6, -6), at.moved(-8, -6)), LEFT)
    sheet.port(sheet.wire(at.moved(-8, 5), switch["IN"]).at_x(-8).at_y(at.y + 5), LEFT, "input")
    output, centre = sheet.own(f"out_{side}"), at.moved(20, 2)
    amp, summing = inverting_stage(sheet, output, centre, f"feedback_{side}")
    sheet.wire(switch["SB"], summing)
    over = sheet.wire(summing, summing.moved(dy=-7), summing.moved(4, -7))
    sheet.wire(sheet.series(f"compensation_{side}", over, RIGHT), amp["OUT"].moved(dx=1))
    sheet.rail(sheet.wire(amp["+"], amp["+"].moved(-2, 1)))
    sheet.port(sheet.stub(amp["OUT"], RIGHT, 8), RIGHT, "output")
