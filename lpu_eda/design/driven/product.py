"""The driven board as one object: its netlist, its description and its verification."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from lpu_eda._support.files import Files
from lpu_eda._support.progress import Progress, silent
from lpu_eda.circuits.driven import values
from lpu_eda.design.driven.draft import Draft
from lpu_eda.design.driven.fit import LOOSE_TOLERANCE, best_fit
from lpu_eda.design.driven.forecast import describe
from lpu_eda.design.driven.supply import currents_of, require_single_supply, supply_for
from lpu_eda.design.driven.verification import verify_driven
from lpu_eda.design.limits import require_within_part_limit
from lpu_eda.design.product import Soldered
from lpu_eda.design.sourcing import sourced, stock_notes
from lpu_eda.errors import InputError
from lpu_eda.host.driven.simulated.network import node_copper
from lpu_eda.netlist import Netlist, Wiring
from lpu_eda.options import Options
from lpu_eda.parts import opamps
from lpu_eda.parts.pairs import ResistorStock
from lpu_eda.sim.results import Verification
from lpu_eda.storage.board_files import BRIDGE_FILE
from lpu_eda.storage.driven import MOST_UNKNOWNS, DrivenDescription, driven_files
from lpu_eda.system.system import System
from lpu_eda.theory.driven import driven_network
from lpu_eda.theory.network import Network
from lpu_eda.units import counted, percent, quantity

# What a hub without a supply of its own gives.
_WEAK_PORT_AMPS = 0.1


@dataclass(frozen=True, eq=False)
class DrivenDesign(Soldered):
    """A board that holds one A, and solves for any b with a host."""

    kind: ClassVar[str] = "driven"

    system: System
    """Its b is only the load that verification tries first."""
    options: Options
    draft: Draft
    stock: ResistorStock
    forecast_passes: float
    """From a quick model of the board. Infinite where the host would not converge."""

    @cached_property
    def network(self) -> Network:
        """The array and the elements, without the drive resistors."""
        return driven_network(self.draft.couplings, self.draft.pairs)

    @cached_property
    def description(self) -> DrivenDescription:
        return describe(self.system, self.draft)

    @cached_property
    def netlist(self) -> Netlist:
        from lpu_eda.circuits.driven.solver import elaborate_driven
        from lpu_eda.circuits.plan import plan_solver

        draft = self.draft
        plan = replace(plan_solver(self.network, self.options.opamp, self.stock), supplies=[])
        wired = elaborate_driven(plan, draft.order, draft.strength, supply_for(draft))
        return sourced(wired, self.options.stock)

    @property
    def notes(self) -> list[str]:
        draft, notes = self.draft, list(self.system.notes)
        if draft.tolerance == LOOSE_TOLERANCE and not self.options.is_given("tolerance"):
            notes.append(
                f"A is built from {percent(draft.tolerance)} resistors, which are cheaper and "
                "cost it few passes. --tolerance asks for another grade."
            )
        if draft.shift:
            notes.append(
                f"A's weakest modes are raised by about {quantity(draft.shift, 'S', 2)}, the least "
                "that keeps the sampled boards stable and in range. The passes take that out again."
            )
        bridge = f"`lpu-eda solve` drives the board through a Raspberry Pi Pico with {BRIDGE_FILE}."
        return [*notes, self._power_note(), bridge, *stock_notes(self.netlist, self.options.stock)]

    def verify(
        self,
        options: Options | None = None,
        *,
        wiring: Wiring | None = None,
        progress: Progress = silent,
    ) -> Verification:
        return verify_driven(
            self.description, self.netlist, options or self.options, wiring or self.wiring, progress
        )

    def caption_lines(self) -> tuple[str, ...]:
        return (
            f"Holds one A of {counted(self.n, 'unknown')}, and solves Ax = b for any b.",
            "The host drives a residual into the nodes, reads each x<i> against xn<i>, and "
            "refines x.",
        )

    def files(self) -> Files:
        copper = self.wiring and node_copper(self.netlist, self.wiring)
        return driven_files(self.description, self.netlist, copper)

    def record(self) -> dict[str, Any]:
        draft, amps = self.draft, currents_of(self.draft)
        return {
            **super().record(),
            "scaling": {
                "siemens_per_unit": draft.siemens,
                "diagonal": bool(np.any(draft.weights != 1)),
                "weights": draft.weights.tolist(),
            },
            "driven": {
                "tolerance": draft.tolerance,
                "shift_siemens": draft.shift,
                "drive_siemens": draft.strength.siemens,
                "supply_input": bool(supply_for(draft).input_diodes),
                "usb_amps": amps.usb,
                "opamp_amps": amps.opamps,
                "most_opamp_amps": amps.most_opamps,
            },
        }

    def _power_note(self) -> str:
        amps = currents_of(self.draft)
        if not supply_for(self.draft).input_diodes:
            most = amps.usb + amps.most_opamps
            port = " Use a computer's own port or a powered hub." * (most > _WEAK_PORT_AMPS)
            return f"One USB cable powers it, with at most {quantity(most, 'A', 2)}.{port}"
        return (
            f"The op-amps draw up to {quantity(amps.most_opamps, 'A', 2)}, more than USB has left, "
            f"so the board has an input for a supply of {values.INPUT_VOLTS:g} V."
        )


def design_driven(system: System, options: Options) -> DrivenDesign:
    """Scales A, and chooses its shift and resistors. b plays no part in it."""
    _require_drivable(system, options)
    return DrivenDesign(system, options, *best_fit(system, options))


def driven_offer(system: System, options: Options) -> tuple[int, Netlist] | None:
    """About the passes of a driven board, and its netlist. None if there would be none."""
    unfit: dict[str, Any] = {"design": "proposed", "beta": None, "adcs": 0, "tighten": ()}
    try:
        design = design_driven(system, replace(options, driven=True, **unfit))
        passes = design.forecast_passes
        return (math.ceil(passes), design.netlist) if passes < math.inf else None
    except InputError:
        return None


def _require_drivable(system: System, options: Options) -> None:
    clashes = {
        "--design preliminary": (options.design != "proposed", "it reads nodes against mirrors"),
        "--beta": (options.beta is not None, "it has no tie to ground"),
        "--adcs": (bool(options.adcs), "it has its own ADC"),
        "--tighten": (bool(options.tighten), "refinement removes a resistor's error"),
    }
    for flag, (is_given, why) in clashes.items():
        if is_given:
            raise InputError(f"{flag} does not apply to a --driven board: {why}")
    if system.n > MOST_UNKNOWNS:
        raise InputError(f"a driven board has at most {MOST_UNKNOWNS} unknowns; got {system.n}")
    require_single_supply(opamps.opamp(options.opamp))
    require_within_part_limit(system, options.design)
