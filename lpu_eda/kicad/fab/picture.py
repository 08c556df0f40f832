"""A picture of the assembled board's top side. KiCad's 3D rendering takes many times as long."""

import io
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from lpu_eda.kicad.board import frame
from lpu_eda.kicad.board.artwork import Placed
from lpu_eda.kicad.board.footprints import HOLE_DRILL
from lpu_eda.kicad.board.geometry import Box, Point, Pose, centred
from lpu_eda.kicad.board.layout import Layout
from lpu_eda.kicad.board.packages import package
from lpu_eda.kicad.board.rules import DRILL, FRONT, TEXT, VIA
from lpu_eda.kicad.naming import ZERO_WIDTH_SPACE, Caption

_PIXELS = 1400
# Drawn this much larger and then reduced, which smooths the edges.
_FINER = 3
_CLEAR = (0, 0, 0, 0)
_MASK, _COPPER, _BURIED = "#17492f", "#2c7a4b", "#1b5637"
_METAL, _SILK, _HOLE = "#d9c48f", "#f4f4f0", "#0c1a12"
_CHIP, _KEYED = "#202225", "#ece8dc"
_BODIES = {"capacitor": "#a9794a", "resistor": "#15161a"}
# KiCad's text size is the height of a capital.
_EM_PER_CAPITAL = 1.37


def board_png(layout: Layout, caption: Caption) -> bytes:
    canvas, art = _Canvas(layout.width, layout.height), layout.art
    for track in sorted(art.tracks, key=lambda track: track.layer == FRONT):
        canvas.line(track.points, track.width, _COPPER if track.layer == FRONT else _BURIED)
    for via in art.vias:
        canvas.disc(via.at, VIA, _COPPER)
        canvas.disc(via.at, DRILL, _HOLE)
    for placed in art.parts:
        _draw_part(canvas, placed)
    for at in frame.mounting_holes(layout):
        canvas.disc(at, HOLE_DRILL, _CLEAR)
    for at in frame.fiducials(layout):
        canvas.disc(at, 1.0, _METAL)
    for text in frame.lettering_of(layout, caption, Pose()):
        at, size = (text.position.X, text.position.Y), text.effects.font.height
        if text.layer.startswith("F."):
            canvas.text(text.text, at, size, upright=bool(text.position.angle))
    return canvas.png()


def _draw_part(canvas: "_Canvas", placed: Placed) -> None:
    part, pose = placed.component.part, placed.pose
    shape = package(part.package)
    body, colour = shape.body, _KEYED if shape.keyed else _BODIES.get(part.kind, _CHIP)
    if shape.style == "header":
        canvas.box(pose.box(body), colour)
    for pad in shape.pads:
        canvas.box(pose.box(pad.box), _METAL, rounded=pad.round)
        if pad.drill:
            canvas.disc(pose.point(pad.box.centre), pad.drill, _HOLE)
    if shape.style == "chip":
        canvas.box(pose.box(centred(0, 0, 0.65 * body.width, body.height)), colour)
    elif shape.style not in ("header", "pad"):
        canvas.box(pose.box(body), colour)
        canvas.disc(pose.point((body.left + 0.5, shape.pads[0].box.centre[1])), 0.4, _SILK)
    if placed.caption:
        canvas.text(placed.component.ref, placed.caption, TEXT)


class _Canvas:
    """In millimetres."""

    def __init__(self, width: float, height: float) -> None:
        self.scale = _FINER * _PIXELS / max(width, height)
        size = round(width * self.scale), round(height * self.scale)
        # With the colours already scaled by their opacity, reducing takes a fraction of the time.
        self.image = Image.new("RGBa", size, _CLEAR)
        self.draw = ImageDraw.Draw(self.image)
        self.draw.rounded_rectangle((0, 0, *size), 2 * self.scale, _MASK)

    def line(self, points: tuple[Point, ...], width: float, colour: str) -> None:
        places = [(x * self.scale, y * self.scale) for x, y in points]
        self.draw.line(places, colour, max(round(width * self.scale), 1))

    def box(self, box: Box, colour: str | tuple[int, ...], rounded: bool = False) -> None:
        shape = self.draw.ellipse if rounded else self.draw.rectangle
        shape([edge * self.scale for edge in box], colour)

    def disc(self, at: Point, diameter: float, colour: str | tuple[int, ...]) -> None:
        self.box(centred(*at, diameter, diameter), colour, rounded=True)

    def text(self, text: str, at: Point, size: float, upright: bool = False) -> None:
        text = text.replace(ZERO_WIDTH_SPACE, "")
        font = _font(round(size * _EM_PER_CAPITAL * self.scale))
        stencil = Image.new("L", (round(font.getlength(text)) + 4, round(2 * font.size)))
        middle = stencil.width / 2, stencil.height / 2
        ImageDraw.Draw(stencil).text(middle, text, 255, font, anchor="mm")
        stencil = stencil.rotate(90 * upright, expand=True)
        x, y = (round(c * self.scale - side / 2) for c, side in zip(at, stencil.size, strict=True))
        self.image.paste(_SILK, (x, y), stencil)

    def png(self) -> bytes:
        file = io.BytesIO()
        self.image.reduce(_FINER).convert("RGBA").save(file, "png")
        return file.getvalue()


@cache
def _font(pixels: int) -> ImageFont.FreeTypeFont:
    """The font that comes with matplotlib, found without its slow import."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    file = Path(spec.origin).with_name("mpl-data") / "fonts" / "ttf" / "DejaVuSans.ttf"
    return ImageFont.truetype(file, max(pixels, 1))
