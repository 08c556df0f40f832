"""Calibration by the array's own column sums: it multiplies a vector of ones."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda.errors import InputError
from lpu_eda.host.mapping import Mapping
from lpu_eda.host.multiply import crossings
from lpu_eda.host.setting import NODE_LIMIT_VOLTS, Setting, choose
from lpu_eda.host.transport import BoardError
from lpu_eda.options import require_choice
from lpu_eda.storage.description import Description
from lpu_eda.system.scaling import NODE_VOLTS

Probe = Callable[[Setting, Sequence[str]], Floats]
"""Loads a setting and returns the volts of each of these nets."""

_LARGEST_OUTPUT = 0.9 * NODE_LIMIT_VOLTS
# Of the largest sum. No tolerance explains more.
_LARGEST_MISS = 0.2


def measures_sums(board: object, column_sums: str) -> bool:
    require_choice("--column-sums", column_sums, ("host", "mvm"))
    if column_sums == "mvm" and not (isinstance(board, Description) and board.senses):
        raise InputError(
            "--column-sums mvm needs a board that can multiply; `lpu-eda programmable N --mvm` "
            "makes one"
        )
    return column_sums == "mvm"


def calibrated(mapping: Mapping, probe: Probe) -> Mapping:
    """The same array, with pair conductances that allow for what its bit lines really conduct."""
    board = mapping.board
    cells = _cells(mapping)
    if not any(choice.code for choice in cells.choices):
        return mapping
    table = crossings(board, cells.choices)
    outputs = {sense.word: sense.output for sense in board.senses}
    nets = [*board.nodes, *(outputs[node] for node in board.nodes)]
    words, sensed = probe(_with_ones(cells, table), nets).reshape(2, -1)
    # The word lines are dividers, so the ones are only near each other, and are read too.
    sums, expected = table.sum(axis=0), words @ table
    amps = -sensed / board.senses[0].ohms * (1 + board.spdt_ohms * sums)
    excess = sums * (np.divide(amps, expected, out=np.ones(len(sums)), where=expected > 0) - 1)
    if np.abs(excess).max() > _LARGEST_MISS * sums.max():
        raise BoardError(
            f"the bit line of {board.nodes[np.argmax(np.abs(excess))]} does not conduct what was "
            "set; look for a fault with `lpu-eda selftest`"
        )
    rows = excess.reshape(-1, board.n).mean(axis=0)[: mapping.n]
    return replace(mapping, matrix=mapping.matrix - np.diag(rows) / mapping.siemens)


def _cells(mapping: Mapping) -> Setting:
    """The array as it is set for solving, with the rest of the board open."""
    board, choices = mapping.board, mapping.setting(np.zeros(mapping.n), 1.0).choices
    bits = {sense.bit for sense in board.senses}
    kept = (c for c in choices if c.cell.a in board.nodes and c.cell.b in bits)
    return Setting(board, tuple(kept), mvm=True)


def _with_ones(cells: Setting, table: Floats) -> Setting:
    board, loads = cells.board, table.sum(axis=1)
    feeds = {board.node_of[cell.a]: cell for cell in board.cells if cell.kind == "rhs"}
    strongest = board.bank(feeds[0]).full_scale
    volts = min(
        NODE_VOLTS,
        _LARGEST_OUTPUT / (board.senses[0].ohms * table.sum(axis=0).max()),
        board.supply_volts * strongest / (strongest + loads.max()),
    )
    siemens = loads * volts / (board.supply_volts - volts)
    drives = (choose(board, cell, float(siemens[node])) for node, cell in feeds.items())
    return replace(cells, choices=(*cells.choices, *drives))
