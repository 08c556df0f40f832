"""A first place for each cell in the unit square, near those that it shares nets with.

Each unknown's combs, with any tile that serves it alone, move as one group. The groups start from
the best of a few unfoldings of their graph, and are annealed on a chessboard.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from lpu_eda._support.arrays import Floats
from lpu_eda.kicad.board.packed.cells import Cell, Indices
from lpu_eda.kicad.board.packed.links import Links, without_rivals
from lpu_eda.kicad.board.pieces import unknown_of

_LANDMARKS, _TURNS = 12, 6
# Rounding keeps the last bits of a solver from deciding an order.
_DECIMALS = 4
_STEPS_PER_SQUARE = 400
_HOT, _COLD, _MOVING = 0.5, 0.05, 0.4


def first_places(cells: Sequence[Cell], links: Links) -> Floats:
    """With the cells that take a cable in the lower half."""
    groups = _groups(cells)
    count = int(groups.max()) + 1
    coarse, headers = links.between(groups, count), groups[[cell.is_header for cell in cells]]
    trials = (_spread(start, np.ones(count)) for start in _starts(coarse, headers.tolist()))
    start = min(trials, key=lambda trial: round(coarse.area(trial).sum(), _DECIMALS))
    side = math.ceil(math.sqrt(count))
    squares = _annealed(links.between(groups, side**2), start, side)
    places = _spread(squares[groups], np.array([c.width * (c.height + 6.0) for c in cells]))
    rim = [cell.at_rim for cell in cells]
    if any(rim) and places[rim, 1].mean() < 0.5:
        places[:, 1] = 1 - places[:, 1]
    return places


def _groups(cells: Sequence[Cell]) -> Indices:
    nodes, keys = {cell.node for cell in cells}, []
    for index, cell in enumerate(cells):
        unknowns = {
            unknown_of(net) for net in ([cell.node] if cell.node else cell.nets) if net in nodes
        }
        keys.append(unknowns.pop() if len(unknowns) == 1 else -1 - index)
    return np.unique(keys, return_inverse=True)[1]


def _annealed(links: Links, start: Floats, side: int) -> Floats:
    """Each group's square. Many try a swap at once, each as if the others stood still."""
    random, count = np.random.RandomState(0), side**2
    spare = np.linspace(0, 1, count - len(start))
    padded = np.vstack([start, np.column_stack([np.ones(len(spare)), spare])])
    rows = np.argsort(padded[:, 1], kind="stable").reshape(side, side)
    board = np.take_along_axis(rows, np.argsort(padded[rows, 0], kind="stable"), axis=1)
    ys, xs = (at.astype(float) for at in np.divmod(np.argsort(board.ravel()), side))
    unit, moving = links.pulls.sum() / count, math.ceil(_MOVING * count)
    for warmth in np.geomspace(_HOT, _COLD, _STEPS_PER_SQUARE * side):
        a = random.randint(count, size=moving)
        far = random.standard_normal((2, moving)) * (1 + warmth * side / 4)
        x, y = (np.array([xs[a], ys[a]]) + far).round().clip(0, side - 1)
        b = board[y.astype(np.intp), x.astype(np.intp)]
        good = links.added((xs, ys), a, b, x, y) < unit * warmth * random.standard_exponential(
            moving
        )
        a, b = a[good], b[good]
        made = without_rivals(a, b, count)
        both, swapped = np.concatenate([a[made], b[made]]), np.concatenate([b[made], a[made]])
        xs[both], ys[both] = xs[swapped], ys[swapped]
        board[ys[both].astype(np.intp), xs[both].astype(np.intp)] = both
    return np.column_stack([xs, ys])


def _starts(links: Links, headers: Sequence[int]) -> Iterator[Floats]:
    """A mesh unfolds by its distances, and a chain is best wound along a curve.

    Headers hold the unknowns in the user's order, which may hide the shape of the rest.
    """
    bare, whole = links.graph(without=headers), links.graph()
    for graph in (bare, whole) if headers else (whole,):
        unfolded = _by_distances(graph)
        wound = _wound(np.argsort(csgraph.reverse_cuthill_mckee(graph, symmetric_mode=True)))
        starts = [wound, _wound(np.argsort(np.argsort(unfolded[:, 0], kind="stable")))]
        for angle in np.arange(_TURNS) * math.pi / 2 / _TURNS:
            cos, sin = math.cos(angle), math.sin(angle)
            starts.append((unfolded @ [[cos, sin], [-sin, cos]]).round(6))
        for start in starts:
            for header in headers:
                if len(pins := links.b[links.a == header]):
                    start[header] = np.median(start[pins], axis=0)
            yield start


def _by_distances(graph: sparse.csr_array) -> Floats:
    """Pivot MDS (Brandes and Pich, 2006)."""
    count = graph.shape[0]
    rows, nearest = [], graph.sum(axis=0)
    for _ in range(_LANDMARKS):
        steps = csgraph.shortest_path(graph, unweighted=True, indices=int(np.argmax(nearest)))
        reached = np.isfinite(steps)
        # Cells out of reach lie just beyond the farthest, and never make a landmark while alone.
        rows.append(np.where(reached, steps, steps[reached].max() + 1))
        nearest = np.minimum(nearest, rows[-1]) if len(rows) > 1 else rows[-1].copy()
        nearest[np.diff(graph.indptr) == 0] = -1
    squares = np.array(rows).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    axes = np.linalg.svd(squares, full_matrices=False)[0][:, [0, min(1, count - 1)]]
    places: Floats = (axes * np.sign(np.arange(1, count + 1) ** 2 @ axes + 1e-9)).round(6)
    return places


def _wound(ranks: Indices, depth: int = 8) -> Floats:
    """Along Hilbert's curve."""
    steps = ranks.astype(np.int64) * 4**depth // len(ranks)
    x, y = np.zeros((2, len(ranks)), dtype=np.int64)
    for side in 2 ** np.arange(depth):
        right = steps >> 1 & 1
        up = (steps ^ right) & 1
        x, y = (np.where((up == 0) & (right == 1), side - 1 - v, v) for v in (x, y))
        x, y = np.where(up, x, y) + side * right, np.where(up, y, x) + side * up
        steps = steps >> 2
    return np.column_stack([x, y]) / 2**depth


def _spread(places: Floats, areas: Floats) -> Floats:
    """Fills the unit square evenly, by halving each box across its longer side."""
    count = len(areas)
    low, size = np.zeros((count, 2)), np.ones((count, 2))
    box, every = np.zeros(count, dtype=np.intp), np.arange(count)
    while (members := np.bincount(box)).max() > 1:
        axis = (size[:, 1] > size[:, 0]).astype(np.intp)
        order = np.lexsort((places[every, axis], box))
        rank = np.empty(count, dtype=np.intp)
        rank[order] = every - (np.cumsum(members) - members)[box[order]]
        second = rank >= (members[box] + 1) // 2
        share = (np.bincount(box, areas * ~second) / np.bincount(box, areas))[box]
        low[every, axis] += second * share * size[every, axis]
        size[every, axis] *= np.where(second, 1 - share, share)
        box = np.unique(2 * box + second, return_inverse=True)[1]
    centres: Floats = (low + size / 2).round(_DECIMALS)
    return centres
