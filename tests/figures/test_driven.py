import pytest

from lpu_eda import InputError
from lpu_eda.figures import conductance_map, drive
from lpu_eda.figures.drawing.runtime import schemdraw
from tests.designs import named
from tests.driven_boards import driven, part_at
from tests.figures.test_legibility import faults


def test_the_drive_is_legible_and_names_the_rows_own_parts():
    figure = drive(driven("truss"), row=3)
    resistor = part_at(driven("truss").netlist, "drive/bank1/channel3", "node_drive")
    assert f"{resistor.ref}\n{resistor.part.value}" in [label.text for label in figure.labels]
    assert faults(figure) == faults(drive()) == []


def test_the_drive_stays_out_of_the_users_open_drawing():
    with schemdraw.Drawing(show=False) as own:
        drive()
    assert own.elements == []


@pytest.mark.parametrize(
    ("build", "name", "supplies"), [(driven, "truss", 0), (named, "dense3", 2)]
)
def test_the_map_has_supply_columns_only_where_b_is_soldered(build, name, supplies):
    axes = conductance_map(build(name)).figure.axes[0]
    assert sum("x_s" in label.get_text() for label in axes.get_xticklabels()) == supplies
    rows, columns = axes.images[0].get_array().shape
    assert (columns > rows) == bool(supplies)


def test_a_fixed_design_has_no_drive():
    with pytest.raises(InputError, match="only a --driven one"):
        drive(named("dense1"))
