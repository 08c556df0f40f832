"""What a driven board's folder holds for the host.

`board.json` has A and what the host must know to drive the board. `tracks.json` has the copper of
the nodes, for the simulated board.
"""

import json
import math
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda._support.files import Files
from lpu_eda.errors import InputError
from lpu_eda.netlist import Netlist, Wiring
from lpu_eda.storage.board_files import BOARD_FILE, json_by_rows, simulation_files
from lpu_eda.storage.schema import Index, Line, NotNegative, Positive, Rule, read_json, read_record
from lpu_eda.system.system import System

# Format 1 is the programmable board's alone, so an earlier release asks for an upgrade.
FORMAT = 2
TRACKS_FILE, TRACKS_FORMAT = "tracks.json", 1
MOST_UNKNOWNS = 4096
_Moderate = Annotated[float, Rule("from 1e-12 to 10", lambda value: 1e-12 <= value <= 10)]
_Byte = Annotated[int, Rule("from 1 to 254", lambda value: 0 < value < 255)]


@dataclass(frozen=True)
class Row:
    """An unknown, with its entries from the diagonal rightwards."""

    channel: Index
    """Its place in the chain of converters, and its address in the scanner."""
    weight: Positive
    rhs: float
    noise_volts: Annotated[float, Rule("from 0 to 1", lambda value: 0 <= value <= 1)]
    """What the elements add to its reading."""
    columns: tuple[Index, ...]
    entries: tuple[float, ...]
    held: tuple[float, ...]
    """Siemens that the nominal board has for them, with rounding, shift and drive resistors."""

    def __post_init__(self) -> None:
        if not 0 < len(self.columns) == len(self.entries) == len(self.held):
            raise ValueError("columns, entries and held must be equally long, and not empty")
        if min(self.entries[0], self.held[0]) <= 0:
            raise ValueError("the diagonal entry must be above 0")


@dataclass(frozen=True)
class DrivenDescription:
    """The board holds about `siemens` W A W, where W is the diagonal of the rows' weights."""

    kind: Literal["driven"]
    name: str
    labels: tuple[str, ...]
    siemens: Positive
    drive_siemens: _Moderate
    bit_volts: tuple[_Moderate, ...]
    """What each bit of a converter adds, from the least significant."""
    zero_code: _Byte
    address_bytes: Annotated[int, Rule("1 or 2", lambda value: value in (1, 2))]
    tolerance: _Moderate
    """Of the resistors that hold A."""
    settle_s: _Moderate
    watts: Positive
    is_normal_equations: bool
    rows: tuple[Row, ...]

    def __post_init__(self) -> None:
        n = self.n
        if not 0 < n <= min(MOST_UNKNOWNS, 256**self.address_bytes):
            raise ValueError(f"{n} rows do not fit the scanner's address")
        if sorted(row.channel for row in self.rows) != list(range(n)):
            raise ValueError("each row needs a channel of its own, counted from 0")
        if len(self.labels) not in (0, n) or len(self.bit_volts) != 8:
            raise ValueError("it needs a label for each row or none, and eight bit_volts")
        for index, row in enumerate(self.rows):
            if list(row.columns) != sorted({index, *row.columns}) or row.columns[-1] >= n:
                raise ValueError(f"the columns of rows[{index}] must rise from {index}, below {n}")
            scaled = self.siemens * row.weight * row.entries[0] * row.weight
            if row.columns[0] != index or not 0 < scaled < math.inf or max(map(abs, row.held)) > 10:
                raise ValueError(f"rows[{index}] is not that of a board")

    @property
    def n(self) -> int:
        return len(self.rows)

    @cached_property
    def system(self) -> System:
        """With the b that the board was verified for."""
        rhs = np.array([row.rhs for row in self.rows])
        matrix, is_normal = self._symmetric("entries"), self.is_normal_equations
        return System(matrix, rhs, self.name, labels=self.labels, is_normal_equations=is_normal)

    @cached_property
    def held(self) -> Floats:
        return self._symmetric("held")

    @cached_property
    def weights(self) -> Floats:
        return np.array([row.weight for row in self.rows])

    @cached_property
    def noise_volts(self) -> Floats:
        return np.array([row.noise_volts for row in self.rows])

    def _symmetric(self, field: str) -> Floats:
        matrix = np.zeros((self.n, self.n))
        for index, row in enumerate(self.rows):
            matrix[index, row.columns] = matrix[row.columns, index] = getattr(row, field)
        return matrix


@dataclass(frozen=True)
class _Tracks:
    taps: tuple[tuple[Line, Line, Line], ...]
    """Reference, pin and node."""
    segments: tuple[tuple[Line, Line, NotNegative], ...]
    capacitances: dict[str, NotNegative]


def driven_files(board: DrivenDescription, netlist: Netlist, wiring: Wiring | None) -> Files:
    files = {BOARD_FILE: json_by_rows({"format": FORMAT, **asdict(board)})}
    if wiring:
        taps = tuple((*pin, node) for pin, node in wiring.taps.items())
        tracks = _Tracks(taps, wiring.segments, dict(wiring.capacitances))
        files[TRACKS_FILE] = json.dumps({"format": TRACKS_FORMAT, **vars(tracks)}) + "\n"
    return {**files, **simulation_files(netlist)}


def read_tracks(folder: Path) -> Wiring | None:
    """None for a design that has no board."""
    if not (folder / TRACKS_FILE).exists():
        return None
    tracks = read_record(folder / TRACKS_FILE, _Tracks, TRACKS_FORMAT)
    taps = {(ref, pin): node for ref, pin, node in tracks.taps}
    return Wiring(taps, tracks.segments, tracks.capacitances)


def is_driven(folder: Path) -> bool:
    """False too for a file that cannot be read, whose own reader then says why."""
    try:
        return read_json(folder / BOARD_FILE, 10**6)[1].get("kind") == "driven"
    except InputError:
        return False


def read_driven(folder: Path) -> DrivenDescription:
    return read_record(folder / BOARD_FILE, DrivenDescription, FORMAT)
