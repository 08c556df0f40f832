"""A times v on the full array: v on the word lines, and the bit lines' currents sensed."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda.errors import InputError
from lpu_eda.host.setting import Choice, Setting, choose
from lpu_eda.storage.description import Description
from lpu_eda.system.scaling import NODE_VOLTS


@dataclass(frozen=True, eq=False)
class Multiplication:
    setting: Setting
    units_per_volt: Floats
    """Entry i of A v is this times half the volts between output i and its mirror."""

    @property
    def outputs(self) -> list[list[str]]:
        board = self.setting.board
        output_of = {sense.word: sense.output for sense in board.senses}
        nets = [output_of[node] for node in board.nodes]
        return [nets[row :: board.n] for row in range(len(self.units_per_volt))]


def plan_product(board: Description, matrix: Floats, vector: Floats) -> Multiplication:
    """Each row of A has a scale of its own, since each has its own amplifiers."""
    _require_usable(board, matrix, vector)
    banks = [cell for cell in board.cells if cell.kind == "bank" and cell.a in board.nodes]
    row_sizes, vector_size = np.max(np.abs(matrix), axis=1), np.max(np.abs(vector)) or 1.0
    siemens = board.bank(banks[0]).full_scale
    entries = np.zeros((board.n, board.n))
    entries[: len(matrix), : len(vector)] = matrix / np.where(row_sizes, row_sizes, 1)[:, None]
    entries = siemens * np.block([[entries, -entries], [-entries, entries]])

    choices = [choose(board, c, entries[board.node_of[c.b], board.node_of[c.a]]) for c in banks]
    cells = crossings(board, choices)
    levels = np.pad(vector / vector_size, (0, board.n - len(vector)))
    levels = np.concatenate([levels, -levels])
    # The switch between a bit line and its amplifier lets the line rise a little.
    losses = 1 + board.spdt_ohms * cells.sum(axis=0)
    rises = board.spdt_ohms * (levels @ cells) / losses
    volts, drives = _drives(board, cells.sum(axis=1) * levels - cells @ rises, levels)
    losses = losses[: len(matrix)]
    gains = -row_sizes * losses * (vector_size / (siemens * volts * board.senses[0].ohms))
    return Multiplication(Setting(board, (*choices, *drives), mvm=True), gains)


def crossings(board: Description, choices: Iterable[Choice]) -> Floats:
    """The siemens of the full array: a row for each word line, and a column for each bit line."""
    cells = np.zeros((len(board.nodes),) * 2)
    for choice in choices:
        cells[board.node_of[choice.cell.a], board.node_of[choice.cell.b]] += choice.achieved
    return cells


def _drives(board: Description, amps: Floats, levels: Floats) -> tuple[float, list[Choice]]:
    """Each word line is a divider, whose cells draw `amps` while the lines are at `levels` volts.

    Returns by how much the levels are scaled, and the supply conductances.
    """
    cells = {board.node_of[cell.a]: cell for cell in board.cells if cell.kind == "rhs"}
    most, supply = board.bank(cells[0]).full_scale, board.supply_volts
    volts = supply / max(supply / NODE_VOLTS, float(np.max(np.abs(levels) + np.abs(amps) / most)))
    siemens = volts * amps / (supply - volts * np.abs(levels))
    return volts, [choose(board, cell, siemens[node]) for node, cell in cells.items()]


def _require_usable(board: Description, matrix: Floats, vector: Floats) -> None:
    if matrix.ndim != 2 or not matrix.size or vector.shape != matrix.shape[1:]:
        raise InputError(
            "A must be a matrix, and v a vector with an entry for each of its columns; got the "
            f"shapes {matrix.shape} and {vector.shape}"
        )
    if not (np.isfinite(matrix).all() and np.isfinite(vector).all()):
        raise InputError("A and v must hold finite numbers only")
    board.require_room(max(matrix.shape))
    if not board.senses:
        raise InputError(
            f"{board.name} cannot multiply; `lpu-eda programmable {board.n} --mvm` makes a board "
            "that can"
        )
