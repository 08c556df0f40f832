"""The negative resistance, as a ring: a to b along the top, and b to a along the bottom."""

from lpu_eda.kicad.schematic.geometry import BOTTOM, LEFT, RIGHT, Point, Side, text_width
from lpu_eda.kicad.schematic.sheet import Sheet
from lpu_eda.kicad.schematic.sheets.decoupling import amplifier_supplies
from lpu_eda.kicad.schematic.sheets.stages import (
    follower,
    in_parallel,
    inverting_stage,
    parallel,
    resistance,
)
from lpu_eda.units import quantity

_HALF_WIDTH = 21
# What a stack of resistors in parallel takes: in length, and in height for each one more.
_STACK_LENGTH, _STACK_PITCH = 4, 3
# Parallel column sums have more resistors than this, which stand in rows below the op-amps.
_MOST_STACKED = 5
_ROW_WIDTH, _ROW_LEAD, _ROW_PITCH = 76, 5, 6
_TERMS_NOTE = (
    "k is a column sum that is never computed: each entry of the row, b and the tie to ground put "
    "half their size in parallel, from a drive to its node."
)


def draw_element(sheet: Sheet) -> None:
    block = sheet.block
    a, b = block.ports["a"], block.ports["b"]
    sheet.title = f"Negative resistance between {a} and {b}"
    sheet.summary = quantity(-block.params["siemens"], "S", 4)
    sheet.notes += [
        f"Acts as the conductance -k between a = {a} and b = {b}, "
        f"with k = {quantity(block.params['siemens'], 'S', 5)}.",
        "Followers copy the nodes. Stages of gain 2 make drive_a = 2a - b and drive_b = 2b - a.",
        "The resistors from each drive to its node add up to k, "
        "so k (a - b) flows into a, and k (b - a) into b.",
    ]
    copies = len(in_parallel(sheet, "input_a"))
    if copies > 1:
        sheet.notes.append("Each gain resistor is several equal ones, whose errors average out.")
    if network := sheet.members.get("gain"):
        sheet.notes.append(
            f"{network.ref} holds the four matched gain resistors: A is pins 1 and 8, "
            "B is 2 and 7, and so on."
        )
    terms = 0 if _has_rows(sheet) else len(_terms(sheet, "a"))
    stacked = max(copies - 1, terms - 2, 0)
    half = _HALF_WIDTH + _STACK_LENGTH // 2 * (copies > 1)
    left, right = Point(-half, 7, a), Point(half, 7, b)
    _draw_half(sheet, "ab", (left, right), 0, RIGHT)
    _draw_half(sheet, "ba", (right, left), 15 + _STACK_PITCH * stacked, LEFT)
    sheet.port(sheet.stub(left, LEFT, 1), LEFT)
    sheet.port(sheet.stub(right, RIGHT, 1), RIGHT)
    amplifier_supplies(sheet, Point(half + 8, 7))
    if _has_rows(sheet):
        _draw_rows(sheet, Point(-half - 4, 25))


def _draw_half(sheet: Sheet, sides: str, nodes: tuple[Point, Point], y: float, flow: Side) -> None:
    (source, driven), far = nodes, sides[1]
    drive = draw_mirror_stage(sheet, sides, nodes, Point(source.x, y), flow)
    if _has_rows(sheet):
        sheet.label(drive, flow)
        return
    sheet.wire(parallel(sheet, _terms(sheet, far), drive, flow), driven)


def draw_mirror_stage(
    sheet: Sheet, sides: str, nodes: tuple[Point, Point], start: Point, flow: Side, drop: float = 3
) -> Point:
    """One node's follower, and the stage that drives the other node. Returns that drive.

    The wire that brings that node to the stage runs `drop` steps below its input.
    """
    (source, driven), (near, far) = nodes, tuple(sides)
    buffer = follower(sheet, sheet.own(f"buffer_{near}"), start.towards(flow, 6), flow)
    sheet.wire(buffer["+"], source)
    copied = sheet.stub(buffer["OUT"], flow, 7)
    sheet.label(buffer["OUT"].towards(flow, 2), flow)
    is_stacked = len(in_parallel(sheet, f"input_{far}")) > 1
    centre = start.towards(flow, 24 + _STACK_LENGTH * is_stacked).moved(dy=1)
    stage, summing = inverting_stage(
        sheet, sheet.own(f"drive_{far}"), centre, f"feedback_{far}", flow
    )
    sheet.wire(resistance(sheet, f"input_{far}", copied, flow), summing)
    sheet.wire(stage["+"], stage["+"].towards(flow.opposite, 1).moved(dy=drop), driven)
    sheet.label(stage["OUT"].towards(flow, 2), flow)
    return sheet.stub(stage["OUT"], flow, 8)


def _has_rows(sheet: Sheet) -> bool:
    return len(_terms(sheet, "a")) > _MOST_STACKED


def _terms(sheet: Sheet, side: str) -> list[str]:
    """The resistors that add up to k."""
    return [role for role in sheet.members if role.startswith(f"k_{side}")]


def _draw_rows(sheet: Sheet, corner: Point) -> None:
    """Labels join each row to its drive above and to its node below."""
    sheet.notes.append(_TERMS_NOTE)
    parts = [sheet.members[role] for role in _terms(sheet, "b")]
    names = (text for part in parts for text in (part.ref, part.part.value))
    pitch, y = max(map(text_width, names)) // 1 + 3, corner.y
    abreast = int(_ROW_WIDTH // pitch)
    for side in "ab":
        roles = _terms(sheet, side)
        for first in range(0, len(roles), abreast):
            _draw_row(sheet, roles[first : first + abreast], side, Point(corner.x, y), pitch)
            y += _ROW_PITCH


def _draw_row(sheet: Sheet, roles: list[str], side: str, at: Point, pitch: float) -> None:
    drive = at.on(sheet.own(f"drive_{side}"))
    for index, role in enumerate(roles):
        top = drive.moved(dx=_ROW_LEAD + index * pitch)
        foot = sheet.stub(sheet.series(role, sheet.stub(top, BOTTOM, 0.5), BOTTOM), BOTTOM, 0.5)
    for end in (top, foot):
        sheet.label(sheet.wire(end, end.at_x(at.x)), RIGHT)
