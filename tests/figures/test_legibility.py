"""No text overlaps or is clipped, as measured on the rendered pixels."""

import io
from itertools import combinations

import numpy as np
import pytest
from matplotlib.image import imread
from matplotlib.text import Text
from matplotlib.transforms import Bbox
from scipy.ndimage import binary_dilation

from lpu_eda import figures
from lpu_eda.figures.drawing.sheet import LEAST_POINTS, SMALL_POINTS, Sheet
from lpu_eda.figures.style import COLUMN_INCHES, plot_style
from tests.figures.subjects import fixed, machine, preliminary

DPI = 200
ARRAYS = {
    "network": lambda n: figures.network(n),
    "real network": lambda n: figures.network(fixed(n)),
    "supply network": lambda n: figures.supply_network(n),
    "real supply network": lambda n: figures.supply_network(preliminary(n)),
    "triangle": lambda n: figures.triangle(n),
    "real triangle": lambda n: figures.triangle(preliminary(n)),
    "mirrored": lambda n: figures.mirrored_network(n),
    "real mirrored": lambda n: figures.mirrored_network(fixed(n)),
    "crosspoint": lambda n: figures.crosspoint(n),
    "mvm": lambda n: figures.crosspoint(n, mode="mvm"),
    "real crosspoint": lambda n: figures.crosspoint(fixed(n)),
    "real negative": lambda n: figures.negative_resistance(fixed(max(n, 3))),
}
BOARDS = {
    "crosspoint": lambda n: figures.crosspoint(machine(n)),
    "mvm": lambda n: figures.crosspoint(machine(n, mvm=True), mode="mvm"),
    "triangle": lambda n: figures.triangle(machine(n, design="preliminary")),
    "element": lambda n: figures.element(machine(n), row=n),
    "rhs": lambda n: figures.rhs_switch(machine(n), row=n),
}


def slow(*values):
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


def dark(picture, hidden=()):
    """Darker than any tint that text may stand on."""
    for artist in hidden:
        artist.set_visible(False)
    pixels = imread(io.BytesIO(picture.png(DPI)))[..., :3].mean(axis=2)
    for artist in hidden:
        artist.set_visible(True)
    return pixels < 0.8


def faults(diagram):
    (axes,) = diagram.figure.axes
    lines, letters = dark(diagram, axes.texts), dark(diagram, [*axes.lines, *axes.patches])
    found = [
        f"{a.text} meets {b.text}"
        for a, b in combinations(diagram.labels, 2)
        if Bbox.from_extents(*a.box).padded(0.04).overlaps(Bbox.from_extents(*b.box))
    ]
    if np.any(binary_dilation(letters) & lines):
        found.append("text touches a line")
    return found + margin_faults(lines | letters)


def margin_faults(ink):
    margins = [
        int(np.argmax(side)) for axis in (0, 1) for side in (ink.any(axis), ink.any(axis)[::-1])
    ]
    return ["ink is clipped"] * (min(margins) < 1) + ["a margin is wide"] * (
        max(margins) > 0.15 * DPI
    )


def assert_legible(diagram):
    assert faults(diagram) == []
    assert SMALL_POINTS * COLUMN_INCHES / diagram.figure.get_figwidth() >= LEAST_POINTS


@pytest.mark.parametrize("n", [6, *slow(1, 2, 3, 50)])
@pytest.mark.parametrize("name", ARRAYS)
def test_arrays(name, n):
    assert_legible(ARRAYS[name](n))


@pytest.mark.parametrize("n", [2, *slow(1, 3, 6, 12)])
@pytest.mark.parametrize("name", BOARDS)
def test_programmable_boards(name, n):
    assert_legible(BOARDS[name](n))


@pytest.mark.parametrize("draw", [figures.negative_resistance, figures.element, figures.rhs_switch])
def test_small_circuits_in_symbols(draw):
    assert_legible(draw())


def test_averaged_gain_resistors_are_explained():
    diagram = figures.negative_resistance(fixed(3, tolerance=0.001).with_effort(2))
    assert_legible(diagram)
    assert "equal resistors in parallel" in diagram.labels[-1].text


def test_memristor_cells():
    assert_legible(figures.crosspoint(fixed(4, cells="memristor")))


def test_a_large_crosspoint_is_elided():
    diagram = figures.crosspoint(50)
    assert_legible(diagram)
    assert {"$x_{50}$", "\N{MIDLINE HORIZONTAL ELLIPSIS}"} <= {
        label.text for label in diagram.labels
    }


@pytest.mark.slow
@pytest.mark.parametrize("draw", [figures.network, figures.mirrored_network, figures.crosspoint])
def test_a_wide_figure_can_show_every_unknown(draw):
    assert faults(draw(6, show=6)) == faults(draw(fixed(6), show=6)) == []


@plot_style()
def test_planted_overlaps_are_found():
    sheet = Sheet()
    sheet.wire((0, 0), (3, 0))
    sheet.note("on the wire", (1.5, 0))
    sheet.note("on the text", (1.5, 0.3))
    assert faults(sheet.finished()) == ["on the wire meets on the text", "text touches a line"]


def plot_faults(picture):
    figure = picture.figure
    ink, drawn, draw = None, {}, Text.draw

    def noting(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            drawn[text] = text.get_window_extent(renderer).padded(-1)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", noting)
        ink = dark(picture)
    assert len(drawn) > 3 and figure.get_figwidth() == COLUMN_INCHES
    overlaps = [(a, b) for a, b in combinations(drawn, 2) if drawn[a].overlaps(drawn[b])]
    return [f"{a.get_text()} meets {b.get_text()}" for a, b in overlaps] + margin_faults(ink)


@pytest.mark.parametrize("n", [6, *slow(2, 3, 50)])
@pytest.mark.parametrize(
    "name",
    [
        "conductance_map",
        "pair_conductances",
        "solution",
        "monte_carlo",
        "error_budget",
        "step_response",
        "poles",
    ],
)
def test_plots(name, n):
    assert plot_faults(getattr(figures, name)(fixed(n, engine="nodal"))) == []


def test_a_row_with_a_resistor_and_an_element_shows_both():
    picture = figures.pair_conductances(fixed(3, column_sums="parallel", max_conductance=1e-3))
    kinds = [text.get_text() for text in picture.figure.legends[0].get_texts()]
    assert kinds == ["Resistor (3)", "Element with op-amps (3)"]
    assert plot_faults(picture) == []
