"""A board that the host is connected to, real or simulated."""

import contextlib
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from lpu_eda._support.arrays import Floats
from lpu_eda._support.progress import Progress, silent
from lpu_eda.errors import InputError
from lpu_eda.host.column_sums import measures_sums
from lpu_eda.host.driven.instrument import Instrument
from lpu_eda.host.driver import Driver
from lpu_eda.host.lookup import (
    AnyDescription,
    Drivable,
    Folder,
    description_of,
    folder_of,
    require_chained,
    require_own_rows,
    require_same_matrix,
)
from lpu_eda.host.multiply import plan_product
from lpu_eda.host.power import board_watts
from lpu_eda.host.program import Program, program_for, read_program
from lpu_eda.host.setting import NODE_LIMIT_VOLTS, Setting
from lpu_eda.host.solving.inverse import Inverse, NoAnswerError
from lpu_eda.host.solving.iteration import TOLERANCE, Solution, refine
from lpu_eda.host.solving.programmed import programmed_inverse
from lpu_eda.host.solving.traffic import Metered
from lpu_eda.host.transport import BoardError, Transport
from lpu_eda.options import as_number, as_path, require_type
from lpu_eda.storage.board_files import read_netlist
from lpu_eda.storage.driven import DrivenDescription, read_tracks
from lpu_eda.system.system import System

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator


def program_system(board: Drivable | Folder, system: System) -> Program:
    """The bytes that set a machine, or the board built in a folder, to one system."""
    return program_for(require_chained(description_of(board)), _system(system, "program_system"))


class Board:
    """Make one with `simulate` or `connect`. As a context manager it closes its port."""

    def __init__(self, description: AnyDescription, transport: Transport) -> None:
        self._description, self._link = description, Metered(transport)
        self._driver: Driver | Instrument = (
            Instrument(description, self._link)
            if isinstance(description, DrivenDescription)
            else Driver(description, self._link)
        )
        try:
            self._driver.start()
        except BoardError:
            self._link.close()
            raise

    @classmethod
    def simulate(
        cls, board: Drivable | Folder, seed: int = 0, *, faults: Sequence[str] = ()
    ) -> Self:
        """Each seed is another board, with its own part errors. `faults` are as for `--fault`."""
        from lpu_eda.host.driven.simulated import SimulatedDrivenBoard
        from lpu_eda.host.simulated.board import SimulatedBoard
        from lpu_eda.host.simulated.faults import with_faults

        seed = as_number("--seed", seed, int, 0, np.inf)
        faults = (faults,) if isinstance(faults, str) else tuple(faults)
        description, folder = description_of(board, faults), folder_of(board)
        design = cast(Drivable, board)
        netlist = with_faults(read_netlist(folder) if folder else design.netlist, faults)
        if isinstance(description, DrivenDescription):
            wiring = read_tracks(folder) if folder else design.wiring
            return cls(description, SimulatedDrivenBoard(netlist, seed, wiring))
        return cls(description, SimulatedBoard(netlist, seed, strict=not faults))

    @classmethod
    def connect(cls, board: Drivable | Folder, port: str) -> Self:
        """`port` is the serial port of the bridge, such as `/dev/ttyACM0` or `COM3`."""
        from lpu_eda.host.serial_link import SerialLink

        description = description_of(board)
        given = os.fspath(port) if isinstance(port, os.PathLike) else port
        name = require_type(given, str, "the port is a name such as /dev/ttyACM0 or COM3")
        return cls(description, SerialLink(name))

    @overload
    def solve(
        self,
        system: System,
        *,
        tolerance: float = ...,
        column_sums: str = ...,
        progress: Progress = ...,
    ) -> Solution: ...
    @overload
    def solve(
        self,
        system: System | None = None,
        *,
        rhs: ArrayLike | None = None,
        tolerance: float = ...,
        column_sums: str = ...,
        progress: Progress = ...,
    ) -> Any: ...
    def solve(
        self,
        system: System | None = None,
        *,
        rhs: ArrayLike | None = None,
        tolerance: float = TOLERANCE,
        column_sums: str = "host",
        progress: Progress = silent,
    ) -> Solution | list[Solution]:
        """`rhs` replaces the system's b. With a column for each load, it gives a list.

        With `column_sums="mvm"`, a board that can multiply measures its own column sums first.
        Not converging is no error: the result's `reason` then says why.
        """
        tolerance = as_number("--stop-at", tolerance, float, 0, 1)
        if system is None and rhs is not None:
            require_own_rows(self._to_solve(None))
        system = self._to_solve(system)
        loads = _loads(system.rhs if rhs is None else _in_order(rhs, system), system.n)
        before = self._link.traffic
        solutions, inverse = [], self._inverse(system, column_sums)
        for load in loads.T if loads.ndim == 2 else [loads]:
            solution = refine(system.matrix, load, inverse, tolerance, progress)
            solutions.append(replace(solution, traffic=self._link.traffic - before))
            before = self._link.traffic
        return solutions if loads.ndim == 2 else solutions[0]

    def as_operator(self, system: System | None = None) -> "LinearOperator":
        """One pass of the board, which is roughly the inverse of A, as SciPy's solvers take `M`."""
        from scipy.sparse.linalg import LinearOperator

        system = self._to_solve(system)
        n, inverse = system.n, self._inverse(system)

        def apply(vector: ArrayLike) -> Floats:
            residual = _loads(np.ravel(vector), n)
            try:
                return inverse(residual).values if residual.any() else residual
            except NoAnswerError as error:
                raise BoardError(str(error)) from None

        return LinearOperator((n, n), matvec=apply, rmatvec=apply, dtype=float)

    def multiply(self, matrix: ArrayLike, vector: ArrayLike) -> Floats:
        """A v in one pass, for any real A that fits. The board needs `mvm`."""
        driver = self._switches()
        plan = plan_product(driver.board, _numbers(matrix, "A"), _numbers(vector, "v"))
        driver.load(plan.setting.frame)
        return plan.units_per_volt * _in_range(driver.read(plan.outputs)) + 0.0

    def read(self, program: Folder | None = None) -> Floats:
        """The x of one pass: of a fixed board, or for a file from `Program.save`."""
        board = self._switches().board
        if (program is None) != (board.kind == "fixed"):
            needs = "needs a" if program is None else "takes no"
            raise InputError(
                f"{board.name} is a {board.kind} board, so it {needs} programming file"
            )
        scales = np.array(board.volts_per_unit)
        if program is not None:
            frame, scales = read_program(as_path("the programming file", program), board)
            self._switches().load(frame)
        return _in_range(self._node_volts(len(scales))) / scales

    @property
    def watts(self) -> float:
        """About what the board draws while it solves."""
        board = self._description
        return board.watts if isinstance(board, DrivenDescription) else board_watts(board)

    def close(self) -> None:
        """A driven board is left at zero drive, and any other keeps its last setting."""
        try:
            if isinstance(self._driver, Instrument):
                # A lost link has been reported by the call that met it.
                with contextlib.suppress(BoardError):
                    self._driver.rest()
        finally:
            self._link.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _to_solve(self, system: System | None) -> System:
        if not isinstance(self._driver, Instrument):
            return _system(system, "a programmable board")
        held = self._driver.system
        if system is None:
            return held
        require_same_matrix(_system(system, "solve").matrix, held)
        return system

    def _switches(self) -> Driver:
        require_chained(self._description)
        return cast(Driver, self._driver)

    def _inverse(self, system: System, column_sums: str = "host") -> Inverse:
        calibrates = measures_sums(self._description, column_sums)
        if isinstance(self._driver, Instrument):
            return self._driver.inverse()

        def measure(setting: Setting, n: int) -> Floats:
            self._switches().load(setting.frame)
            return self._node_volts(n)

        def probe(setting: Setting, nets: Sequence[str]) -> Floats:
            self._switches().load(setting.frame)
            self._link.count_readings(len(nets))
            return self._switches().read([[net] for net in nets])

        board = self._driver.board
        return programmed_inverse(board, system.matrix, measure, probe if calibrates else None)

    def _node_volts(self, n: int) -> Floats:
        board = self._switches().board
        self._link.count_readings(n)
        return self._switches().read([board.nodes[index :: board.n] for index in range(n)])


def _system(system: object, user: str) -> System:
    return require_type(system, System, f"{user} takes a System from load_system(A, b)")


def _in_order(rhs: ArrayLike, system: System) -> ArrayLike:
    """A file or a pandas object has labels, which decide the order of its rows."""
    if not (isinstance(rhs, str | os.PathLike) or hasattr(rhs, "iloc")):
        return rhs
    from lpu_eda.readers.load import load_right_hand_sides

    loads = load_right_hand_sides(rhs, system.n, system.labels).values
    return loads if loads.shape[1] > 1 or hasattr(rhs, "columns") else loads[:, 0]


def _loads(rhs: ArrayLike, n: int) -> Floats:
    loads = _numbers(rhs, "b")
    if loads.ndim not in (1, 2) or len(loads) != n or not loads.size:
        raise InputError(f"b needs {n} rows, and a column for each load; got shape {loads.shape}")
    if len(bad := np.argwhere(~np.isfinite(loads))):
        raise InputError(f"row {bad[0][0] + 1} of b is not a finite number")
    return loads


def _numbers(values: ArrayLike, name: str) -> Floats:
    try:
        return np.asarray(values).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of real numbers") from None


def _in_range(volts: Floats) -> Floats:
    if len(over := np.flatnonzero(np.abs(volts) >= NODE_LIMIT_VOLTS)):
        raise BoardError(
            f"entry {over[0] + 1} reads beyond {NODE_LIMIT_VOLTS:g} V: the circuit is unstable, "
            "or the board has a fault"
        )
    return volts
