"""Flags that `build`, `verify` and `programmable` share. An absent flag keeps the default."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from lpu_eda.cli.groups import BOARD, CIRCUIT, COMMON, SIMULATION, flag

DesignName = Annotated[
    str | None, flag("NAME", "proposed (the default) or preliminary.", heading=CIRCUIT)
]
OpampName = Annotated[
    str | None,
    flag(
        "NAME",
        "OPA4197 (the default), OPA4192, ADA4522, AD712 or LTC2050; in simulation also "
        "LTC6268, single-pole or ideal.",
        heading=CIRCUIT,
    ),
]
StockFile = Annotated[
    Path | None, flag("FILE", "Use only the parts that this CSV list has in stock.", heading=COMMON)
]
Placement = Annotated[
    str | None,
    flag("NAME", "auto (the default), grid for the cross-point array, or packed.", heading=BOARD),
]


@dataclass
class DesignFlags:
    driven: Annotated[
        bool,
        flag(None, "Solder in A alone, to solve any b to ten digits.", "--driven", heading=COMMON),
    ] = False
    stock: StockFile = None
    optimize: Annotated[
        bool,
        flag(None, "Find the cheapest design within --max-error.", "--optimize", heading=COMMON),
    ] = False
    max_error: Annotated[
        float | None,
        flag("FRACTION", "The largest error that passes (default 0.01).", heading=COMMON),
    ] = None
    design: DesignName = None
    opamp: OpampName = None
    tolerance: Annotated[
        float | None,
        flag(
            "FRACTION",
            "The resistors' grade: 0.01, 0.001 (default), 0.0005 or 0.0001.",
            "--resistor-tolerance",
            "--tolerance",
            heading=CIRCUIT,
        ),
    ] = None
    tighten: Annotated[
        str | None,
        flag("R1,R2", "Order these resistors in the best grade that is made.", heading=CIRCUIT),
    ] = None
    scaling: Annotated[
        str | None,
        flag("NAME", "auto (the default), none, or diagonal for a unit diagonal.", heading=CIRCUIT),
    ] = None
    max_conductance: Annotated[
        float | None,
        flag(
            "SIEMENS",
            "What the largest diagonal entry may become (default 0.001).",
            heading=CIRCUIT,
        ),
    ] = None
    beta: Annotated[
        float | None,
        flag("FACTOR", "Use the paper's scaled-identity D; at least 0.5.", heading=CIRCUIT),
    ] = None
    adcs: Annotated[
        int | None, flag("M", "Add multiplexers and this many converters.", heading=CIRCUIT)
    ] = None
    cells: Annotated[
        str | None,
        flag(
            "NAME", "resistor (the default), or memristor, which makes no board.", heading=CIRCUIT
        ),
    ] = None
    arrays: Annotated[
        int | None,
        flag("K", "Memristor arrays in parallel, 1 (the default) to 5.", heading=CIRCUIT),
    ] = None
    device: Annotated[
        Path | None,
        flag(
            "NAME|FILE",
            "The memristor: 6-bit (the default), 11-bit, or a TOML file.",
            heading=CIRCUIT,
        ),
    ] = None
    column_sums: Annotated[
        str | None, flag("WAY", "host (the default), parallel or mvm.", heading=CIRCUIT)
    ] = None
    placement: Placement = None
    opamp_model: Annotated[
        Path | None,
        flag("FILE", "Simulate with this vendor's SPICE subcircuit.", heading=SIMULATION),
    ] = None
    exact: Annotated[
        bool,
        flag(None, "Give each resistor exactly the wanted value.", "--exact", heading=SIMULATION),
    ] = False
    engine: Annotated[
        str | None,
        flag("NAME", "auto (the default), or nodal to leave ngspice out.", heading=SIMULATION),
    ] = None
    samples: Annotated[
        int | None, flag("COUNT", "Monte Carlo boards (default 200).", heading=SIMULATION)
    ] = None
    seed: Annotated[
        int | None, flag("NUMBER", "Monte Carlo seed (default 0).", heading=SIMULATION)
    ] = None


@dataclass
class OutputFlags:
    output: Annotated[Path, flag("DIR", "The folder to write.", "--output", "-o")]
    only: Annotated[
        str | None,
        flag("PARTS", "A comma list of schematic,board,fab,spice,figures,report.", heading=BOARD),
    ] = None
    fab: Annotated[str, flag("MAKER", "jlcpcb (the default) or pcbway.", heading=BOARD)] = "jlcpcb"
    no_check: Annotated[
        bool, flag(None, "Skip KiCad's checks, and so fab/ as well.", "--no-check", heading=BOARD)
    ] = False
    force: Annotated[
        bool,
        flag(
            None,
            "Replace files that you have edited; they go to backup/ in the folder.",
            "--force",
            heading=BOARD,
        ),
    ] = False
