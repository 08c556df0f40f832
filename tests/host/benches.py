import numpy as np

from lpu_eda.host.driver import Driver
from lpu_eda.host.simulated.board import SimulatedBoard
from lpu_eda.sim.flatten import flatten
from lpu_eda.sim.spice import SpiceModel
from lpu_eda.system.samples import random_matrix, with_random_solution


def random_system(n, seed, condition=100):
    rng = np.random.default_rng(seed)
    return with_random_solution(random_matrix(n, rng, 1, condition), rng, "random")


def predicted_product(plan):
    """A v with the rounding of this plan, and nominal parts."""
    volts = plan.setting.volts()
    return plan.units_per_volt * [(volts[y] - volts[yn]) / 2 for y, yn in plan.outputs]


def switched(machine, frame, netlist=None):
    """The analog circuit that these bytes leave, with nominal parts."""
    board = SimulatedBoard(netlist or machine.netlist, seed=None)
    Driver(machine.description, board).load(frame)
    return board.circuit()


def in_ngspice(machine, frame, nets, netlist=None):
    return SpiceModel(flatten(switched(machine, frame, netlist))).operating_point(nets)
