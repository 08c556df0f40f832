"""The nodal model, held to ngspice."""

import numpy as np
import pytest

from lpu_eda import Options, design_solver
from lpu_eda.kicad.board import lay_out
from lpu_eda.netlist import unknown_nets
from lpu_eda.sim.assessment import analog_circuit
from lpu_eda.sim.monte_carlo import PartLottery, simulate_boards
from lpu_eda.sim.nodal import KELVIN, NodalModel
from lpu_eda.sim.spice import SpiceModel
from lpu_eda.system.samples import dense
from tests.designs import named

pytestmark = pytest.mark.ngspice
NETS = unknown_nets(4)


def circuit(**choices):
    design = design_solver(dense(4, seed=3), Options(**choices))
    return analog_circuit(design.netlist, design.options)


@pytest.mark.parametrize(
    "opamp", ["ideal", "single-pole", "OPA4197", "ADA4522", "AD712", "LTC2050", "LTC6268"]
)
def test_operating_point_with_offsets_and_bias_currents(opamp):
    built = circuit(opamp=opamp)
    rng, count = np.random.default_rng(0), len(built.opamps)
    real = built.with_offsets(rng.uniform(-1e-3, 1e-3, count), rng.uniform(-1e-8, 1e-8, (count, 2)))
    volts = NodalModel(real).operating_point(NETS)
    assert volts == pytest.approx(SpiceModel(real).operating_point(NETS), abs=2e-6)
    assert np.abs(volts - NodalModel(built).operating_point(NETS)).max() > 1e-4


def test_operating_point_with_tracks():
    design = named("dense8")
    wired = analog_circuit(design.netlist, design.options, lay_out(design.netlist).wiring())
    volts = NodalModel(wired).operating_point(NETS)
    assert volts == pytest.approx(SpiceModel(wired).operating_point(NETS), abs=2e-6)


@pytest.mark.parametrize("design", ["proposed", "preliminary"])
@pytest.mark.parametrize(("opamp", "within"), [("single-pole", 0.01), ("OPA4197", 0.05)])
def test_step_response(design, opamp, within):
    built = circuit(design=design, opamp=opamp)
    nodal = NodalModel(built).step_response(NETS)
    spice = SpiceModel(built).step_response(NETS, nodal.times_s[-1])
    assert nodal.settling_s == pytest.approx(spice.settling_s, rel=within)
    # At first real op-amps slew, which the linear model leaves out.
    late = nodal.times_s > nodal.settling_s / 3
    for ours, theirs in zip(nodal.volts.T, spice.volts.T, strict=True):
        expected = np.interp(nodal.times_s[late], spice.times_s, theirs)
        assert ours[late] == pytest.approx(expected, abs=within / 5)


def test_each_monte_carlo_board():
    model = NodalModel(circuit())
    shifts = simulate_boards(model, NETS, 4, seed=7).shifts
    for number, shift in enumerate(shifts):
        board = PartLottery(model.circuit, 4, 7).board(number)
        found = SpiceModel(board).operating_point(NETS) - model.operating_point(NETS)
        assert np.abs(found).max() > 1e-4
        assert shift == pytest.approx(found, abs=3e-6)


def noise_in_ngspice(built, net, bandwidth_hz):
    spice = SpiceModel(built)
    # KLU has no noise analysis.
    simulation, node = spice.deck.simulation(klu=False), spice.deck.node(net)
    simulation.temperature = KELVIN - 273.15
    simulation.noise(node, "0", "Iprobe", "dec", 20, 1e-2, bandwidth_hz)
    deck = spice.deck.text(simulation, [f"Iprobe 0 {node} DC 0 AC 1"])
    plots = spice.ngspice.run(deck, spice.time_limit)
    return next(v[0] for plot in plots for name, v in plot.items() if "onoise_total" in name)


def test_thermal_noise():
    built = circuit(opamp="single-pole")
    found = NodalModel(built).noise_volts(NETS[:2], 1e6)
    assert found == pytest.approx([noise_in_ngspice(built, net, 1e6) for net in NETS[:2]], rel=0.02)


@pytest.mark.parametrize("name", ["truss", "dense3", "dense8"])
def test_settling_with_the_tracks_capacitance(name):
    design = named(name)
    found, nets = design.assess(), unknown_nets(design.n)
    nodal = found.model.step_response(nets)
    spice = SpiceModel(found.wired.circuit).step_response(nets, nodal.times_s[-1])
    assert nodal.settling_s == pytest.approx(spice.settling_s, rel=0.03)
    bare = NodalModel(analog_circuit(design.netlist, design.options)).step_response(nets)
    assert bare.settling_s < 0.95 * nodal.settling_s
