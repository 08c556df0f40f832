"""The circuit figures. A number of unknowns gives symbols; a design gives its own parts.

`show` is how many unknowns to draw before dots take over. By default it is as many as can be
read at one column's width.
"""

from collections.abc import Callable
from dataclasses import replace

from lpu_eda.errors import InputError
from lpu_eda.figures.circuits import fixed_parts, machine_parts
from lpu_eda.figures.circuits.crosspoint import draw_crosspoint, symbolic_array
from lpu_eda.figures.circuits.driven import draw_drive, drive_names, symbolic_drive
from lpu_eda.figures.circuits.element import draw_element, symbolic_element
from lpu_eda.figures.circuits.excerpt import Shown
from lpu_eda.figures.circuits.memristor import memristor_array
from lpu_eda.figures.circuits.mirrored import SYMBOL_KEY, draw_mirrored, symbolic_mirrored
from lpu_eda.figures.circuits.negative import draw_negative, symbolic_amplifiers
from lpu_eda.figures.circuits.network import draw_network, symbolic_network
from lpu_eda.figures.circuits.rhs import draw_rhs, symbolic_rhs
from lpu_eda.figures.circuits.triangle import draw_triangle, symbolic_triangle
from lpu_eda.figures.drawing.runtime import own_drawing
from lpu_eda.figures.drawing.sheet import Sheet
from lpu_eda.figures.picture import Picture
from lpu_eda.figures.style import plot_style
from lpu_eda.figures.subjects import (
    Subject,
    block_in_row,
    is_fixed,
    is_machine,
    is_soldered,
    product_of,
    require_design,
    size_of,
)
from lpu_eda.options import require_choice, require_range
from lpu_eda.units import quantity

STATES = ("off", "positive", "negative")
MODES = ("solve", "mvm")
MOST_SHOWN = 8


def network(subject: Subject = 3, *, show: int | None = None) -> Picture:
    """The equivalent resistive network, with current sources."""

    def draw(shown: Shown) -> Sheet:
        if is_fixed(subject):
            return draw_network(*fixed_parts.equivalent_excerpt(subject, shown))
        currents = {f"x{i}": f"$b_{{{i}}}$" for i in shown.indices}
        return draw_network(symbolic_network(shown, supplied=False), currents)

    return _fitted(draw, subject, show, 4)


def supply_network(subject: Subject = 3, *, show: int | None = None) -> Picture:
    """The preliminary design's network, fed through supply resistors."""
    require_design(subject, "preliminary", "supply-network")

    def draw(shown: Shown) -> Sheet:
        if is_fixed(subject):
            return draw_network(fixed_parts.built_excerpt(subject, shown))
        return draw_network(symbolic_network(shown, supplied=True))

    return _fitted(draw, subject, show, 4)


def triangle(subject: Subject = 4, *, show: int | None = None) -> Picture:
    """The preliminary design's triangle of elements."""
    require_design(subject, "preliminary", "triangle")

    def draw(shown: Shown) -> Sheet:
        if is_fixed(subject):
            return draw_triangle(fixed_parts.built_excerpt(subject, shown), programmable=False)
        if is_machine(subject):
            excerpt = machine_parts.machine_array(subject.netlist, shown).excerpt
            return draw_triangle(excerpt, programmable=True)
        return draw_triangle(symbolic_triangle(shown), programmable=True)

    return _fitted(draw, subject, show, 4 if is_fixed(subject) else 6)


def mirrored_network(subject: Subject = 2, *, show: int | None = None) -> Picture:
    """The proposed design's network of 2n nodes."""
    require_design(subject, "proposed", "mirrored-network")
    if is_fixed(subject) and subject.options.cells == "memristor":
        raise InputError("mirrored-network shows resistors; draw crosspoint for memristor cells")

    def draw(shown: Shown) -> Sheet:
        if is_fixed(subject):
            return draw_mirrored(fixed_parts.built_excerpt(subject, shown))
        return draw_mirrored(symbolic_mirrored(shown), SYMBOL_KEY)

    return _fitted(draw, subject, show, 3)


def crosspoint(subject: Subject = 3, *, mode: str = "solve", show: int | None = None) -> Picture:
    """The proposed design's array, as it solves or as it multiplies (`mvm`)."""
    require_choice("--mode", mode, MODES)
    require_design(subject, "proposed", "crosspoint")
    if mode == "mvm" and (is_fixed(subject) or (is_machine(subject) and not subject.mvm)):
        raise InputError("--mode mvm needs a programmable solver made with --mvm, or no design")

    def draw(shown: Shown) -> Sheet:
        if is_fixed(subject) and subject.options.cells == "memristor":
            array = memristor_array(subject, shown)
        elif is_fixed(subject):
            array = fixed_parts.built_array(subject, shown)
        elif is_machine(subject):
            array = machine_parts.machine_array(subject.netlist, shown)
        else:
            array = symbolic_array(shown, sensed=mode == "mvm")
        return draw_crosspoint(array, mode)

    return _fitted(draw, subject, show, 3)


def negative_resistance(subject: Subject = 2, *, row: int | None = None) -> Picture:
    """Of a fixed design, the first such circuit, or the first in `row`."""
    key = "$x'_i$ = 2$x_i$ − $x_j$ and $x'_j$ = 2$x_j$ − $x_i$, with $R_1$ = $R_2$."
    if not is_soldered(subject):
        return _finished(lambda: draw_negative(symbolic_amplifiers(), key))
    block = block_in_row(subject, "negative_resistance", row)
    names = fixed_parts.negative_names(subject.netlist, block)
    names = replace(names, branches={role: b.abridged() for role, b in names.branches.items()})
    key = f"Acts as −{quantity(block.params['siemens'], 'S')}. Op-amps: {subject.options.opamp}."
    key += fixed_parts.gain_key(subject.netlist, block)
    return _finished(lambda: draw_negative(names, key))


def element(subject: Subject = 2, *, state: str = "negative", row: int | None = None) -> Picture:
    """The programmable element, with the active path of `state` in bold."""
    require_choice("--state", state, STATES)
    names = symbolic_element()
    if product := product_of(subject):
        block = block_in_row(product, "element_circuit", row)
        names = machine_parts.element_names(product.netlist, block)
    return _finished(lambda: draw_element(names, state))


def rhs_switch(subject: Subject = 2, *, state: str = "positive", row: int | None = None) -> Picture:
    """The programmable right-hand side of one node, with the active path of `state` in bold."""
    require_choice("--state", state, STATES)
    names = symbolic_rhs()
    if product := product_of(subject):
        block = block_in_row(product, "rhs_switch", row)
        names = machine_parts.rhs_names(product.netlist, block)
    return _finished(lambda: draw_rhs(names, state))


def drive(subject: Subject = 1, *, row: int | None = None) -> Picture:
    """One unknown of a driven board, from its converter to the ADC."""
    names = symbolic_drive()
    if product := product_of(subject):
        block = block_in_row(product, "drive_channel", 1 if row is None else row)
        names = drive_names(product.netlist, block)
    return _finished(lambda: draw_drive(names))


def _fitted(
    draw: Callable[[Shown], Sheet], subject: Subject, show: int | None, most: int
) -> Picture:
    n = size_of(subject)
    if is_soldered(subject) and not is_fixed(subject):
        raise InputError(
            f"this figure shows supply resistors, which a {subject.kind} board lacks; "
            "draw `drive` or `conductance-map`"
        )
    if show is not None:
        require_range("--show", show, 2, MOST_SHOWN)
        return _finished(lambda: draw(Shown(n, show)))

    def fullest() -> Sheet:
        sheets = (draw(Shown(n, count)) for count in range(min(n, most), 2, -1))
        return next((sheet for sheet in sheets if sheet.fits_a_column()), None) or draw(Shown(n, 2))

    return _finished(fullest)


def _finished(draw: Callable[[], Sheet]) -> Picture:
    with plot_style(), own_drawing():
        return draw().finished()
