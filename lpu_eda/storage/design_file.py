"""`design.json`: the system and the netlist as they were built, for verifying the project later."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda.netlist import MOST_PARTS_DRAWN, Netlist
from lpu_eda.options import FILE_OPTIONS, Options
from lpu_eda.sim.results import Target
from lpu_eda.storage.netlist_file import StoredNetlist, netlist_record
from lpu_eda.storage.schema import Index, Positive, checked, damaged, read_json
from lpu_eda.system.system import System

DESIGN_FILE = "design.json"
FORMAT = 1
_MOST_UNKNOWNS = 20_000
# A stored file never makes us open another, so the user names these again.
_NO_FILES = dict.fromkeys(FILE_OPTIONS)


@dataclass(frozen=True, eq=False)
class StoredDesign:
    target: Target
    options: Options
    netlist: Netlist | None
    """None for a design that is too large to have a schematic."""
    system: System
    opamp_model: str | None
    """The name of the vendor's model that the build simulated."""


@dataclass(frozen=True)
class _Triangle:
    rows: tuple[Index, ...]
    columns: tuple[Index, ...]
    values: tuple[float, ...]


@dataclass(frozen=True)
class _DesignFile:
    name: str
    options: Options
    upper_triangle: _Triangle
    rhs: tuple[float, ...]
    volts_per_unit: tuple[Positive, ...]
    netlist: StoredNetlist | None
    opamp_model: str | None = None

    def __post_init__(self) -> None:
        n, entries = len(self.rhs), self.upper_triangle
        if not 0 < n <= min(len(entries.values), _MOST_UNKNOWNS) or len(self.volts_per_unit) != n:
            raise ValueError("rhs, volts_per_unit and upper_triangle do not have the same size")
        if not len(entries.rows) == len(entries.columns) == len(entries.values):
            raise ValueError("the lists of upper_triangle differ in length")
        if max(*entries.rows, *entries.columns) >= n:
            raise ValueError(f"upper_triangle has an entry outside a matrix of size {n}")


def design_record(
    system: System, options: Options, volts_per_unit: Floats, netlist: Netlist
) -> dict[str, Any]:
    """It holds the netlist itself, since a later release may choose other parts for A and b."""
    rows, columns = np.nonzero(np.triu(system.matrix))
    return {
        "format": FORMAT,
        "name": system.name,
        "options": asdict(options) | _NO_FILES,
        "opamp_model": options.opamp_model and Path(options.opamp_model).name,
        "upper_triangle": {
            "rows": rows.tolist(),
            "columns": columns.tolist(),
            "values": system.matrix[rows, columns].tolist(),
        },
        "rhs": system.rhs.tolist(),
        "volts_per_unit": volts_per_unit.tolist(),
        "netlist": netlist_record(netlist) if len(netlist.components) <= MOST_PARTS_DRAWN else None,
    }


def read_design(file: Path) -> StoredDesign:
    _, record = read_json(file, FORMAT)
    if isinstance(options := record.get("options"), dict):
        options.update(_NO_FILES)
    stored = checked(record, _DesignFile, file)
    rhs, entries = np.array(stored.rhs), stored.upper_triangle
    matrix = np.zeros((len(rhs), len(rhs)))
    matrix[entries.rows, entries.columns] = matrix[entries.columns, entries.rows] = entries.values
    system = System(matrix, rhs)
    try:
        with np.errstate(all="ignore"):
            solution = np.asarray_chkfinite(system.solution)
    except ValueError:
        raise damaged(file, "its system has no solution") from None
    return StoredDesign(
        target=Target(solution, np.array(stored.volts_per_unit)),
        options=stored.options,
        netlist=stored.netlist.netlist() if stored.netlist else None,
        system=system,
        opamp_model=stored.opamp_model,
    )
