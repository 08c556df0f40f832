"""Places a tile's parts: each chip between two columns of the small parts that serve its pins."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from itertools import combinations
from typing import Any, NamedTuple, TypeVar

from lpu_eda.kicad.board.artwork import Artwork, Label, Placed
from lpu_eda.kicad.board.geometry import Box, Point, Pose, around, centred, rounded_up, steps_up
from lpu_eda.kicad.board.packages import Pad, package
from lpu_eda.kicad.board.rules import GRID, TEXT, TEXT_LINE, text_width
from lpu_eda.netlist import GROUND, Component

_SMALL_KINDS = ("resistor", "capacitor")
# Decoupling gets the first choice of places.
_CAPACITOR_WEIGHT = 10
_LEAST_ROOM = 3.2
# A higher cluster would stand out of its row.
_HIGHEST = 13.0
_LONGEST_REFERENCE, _LONGEST_CONNECTOR = "U0000", "J00"

Item = TypeVar("Item")
Place = TypeVar("Place")


class Follower(NamedTuple):
    """A small part, the chip's pad that it belongs beside, and its own pin that faces it."""

    part: Component
    pad: Pad
    facing: str


class Cluster(NamedTuple):
    """A chip at the origin with its followers."""

    art: Artwork
    box: Box


def is_connector(component: Component) -> bool:
    return package(component.part.package).style == "header"


def assign(
    items: Sequence[Item], places: Sequence[Place], cost: Callable[[Item, Place], float]
) -> list[Place]:
    """A place of its own for each item, such that no exchange would lower the total cost."""
    table = [[round(1e6 * cost(item, place)) for place in places] for item in items]
    table += [[0] * len(places)] * (len(places) - len(items))
    held, improved = list(range(len(places))), True
    while improved:
        improved = False
        for a, b in combinations(range(len(places)), 2):
            if table[a][held[b]] + table[b][held[a]] < table[a][held[a]] + table[b][held[b]]:
                held[a], held[b], improved = held[b], held[a], True
    return [places[index] for index in held[: len(items)]]


def clusters(
    parts: Sequence[Component],
    rails: frozenset[str],
    pin_names: Mapping[str, str],
    style: Mapping[str, Any],
    gap: float,
) -> dict[str, Cluster]:
    """By the reference of the chip. `gap` is left between a chip and its followers."""
    probes = [part for part in parts if part.part.kind == "test_point"]
    parts = [part for part in parts if part not in probes]
    chips = [part for part in parts if part.part.kind not in _SMALL_KINDS] or parts[:1]
    followers = _followers(chips, [part for part in parts if part not in chips], rails)
    found = {
        chip.ref: _turned(
            _cluster(chip, followers[chip.ref], pin_names, gap, _is(chip, style, "stacked")),
            Pose(turn=90 * _is(chip, style, "turned")),
        )
        for chip in chips
    }
    return found | {probes[0].ref: _test_points(probes, pin_names)} if probes else found


def _test_points(probes: Sequence[Component], names: Mapping[str, str]) -> Cluster:
    """In a column, each with the name of its net beside it."""
    art, boxes = Artwork(), []
    for row, probe in enumerate(probes):
        room, text = package(probe.part.package).courtyard, names[probe.nets["1"]]
        pose = Pose(0.0, (row - len(probes) // 2) * rounded_up(room.height, 2 * GRID))
        art.parts.append(Placed(probe, pose))
        art.labels.append(Label(text, (room.right + text_width(text) / 2, pose.y)))
        boxes.append(pose.box(room._replace(right=room.right + text_width(text))))
    return Cluster(art, around(boxes))


def _followers(
    chips: Sequence[Component], small: Sequence[Component], rails: frozenset[str]
) -> dict[str, list[Follower]]:
    """A part follows the chip that it is named after, or else the one on its most private net."""
    pins = [
        (chip, pad, chip.nets[pad.number])
        for chip in chips
        for pad in package(chip.part.package).pads
        if pad.number in chip.nets
    ]
    crowd = [net for _, _, net in pins]
    found: dict[str, list[Follower]] = {chip.ref: [] for chip in chips}
    for part in small:

        def remoteness(link: tuple[Component, Pad, str, str], part: Component = part) -> Any:
            chip, _, net, _ = link
            named = part.ref.startswith(f"{chip.ref}_")
            apart = chip.ref.rpartition("/")[0] != part.ref.rpartition("/")[0]
            is_header = is_connector(chip)
            return net == GROUND, not named, net in rails, apart, is_header, crowd.count(net)

        links = [(*pin, own) for pin in pins for own, net in part.nets.items() if net == pin[2]]
        chip, pad, _, facing = min(links, key=remoteness, default=(*pins[0], "1"))
        found[chip.ref].append(Follower(part, pad, facing))
        # A part that touches no chip goes with the part that it is in series with.
        pins += [(chip, pad, net) for net in part.nets.values() if net not in crowd]
    return found


def _cluster(
    chip: Component,
    followers: Sequence[Follower],
    pin_names: Mapping[str, str],
    gap: float,
    stacked: bool,
) -> Cluster:
    art = Artwork(parts=[Placed(chip, Pose())])
    box = package(chip.part.package).courtyard
    if chip.part.kind == "header":
        art.labels, box = pin_labels(chip, pin_names)
    if followers and stacked and not is_connector(chip):
        # The pins are at its sides, so its ends get room only if the first tries fail.
        room = box.grown(max(gap - 2 * GRID, 0.0))
        art.parts += _assigned(followers, _at_the_ends(room, followers))
    elif followers:
        sides = (-1,) if chip.part.kind == "header" else (-1, 1)
        art.parts += _assigned(followers, _beside(box, followers, sides, gap))
    courtyards = (pose.box(package(part.part.package).courtyard) for part, pose, _ in art.parts)
    return Cluster(art, around([box, *courtyards]))


def pin_labels(header: Component, names: Mapping[str, str]) -> tuple[list[Label], Box]:
    """A name beside each pin of an upright header, and the box that holds it all."""
    shape = package(header.part.package)
    box, labels = shape.courtyard, []
    for pad in shape.pads:
        text, (x, y) = names[header.nets[pad.number]], pad.box.centre
        side, width = (1 if x > 0.1 else -1), text_width(text)
        start = shape.body.right + 0.3
        labels.append(Label(text, (side * (start + width / 2), y)))
        box = around([box, Box(side * (start + width), y, side * (start + width), y)])
    return labels, box


def _beside(
    box: Box, followers: Sequence[Follower], sides: Sequence[int], gap: float
) -> list[Point]:
    size = around(package(follower.part.part.package).courtyard for follower in followers)
    pitch = rounded_up(size.height, GRID)
    room = max(box.height, _LEAST_ROOM)
    each = steps_up(len(followers), len(sides))
    columns = steps_up(each * pitch, max(room, _HIGHEST))
    count = max(steps_up(each, columns), math.floor(room / pitch))
    top = -rounded_up((count - 1) * pitch / 2, GRID)
    reach = {-1: -box.left, 1: box.right}
    return [
        (
            side * rounded_up(reach[side] + (gap + size.width) * column - size.right, GRID),
            top + row * pitch,
        )
        for side in sides
        for column in range(1, columns + 1)
        for row in range(count)
    ]


def _at_the_ends(box: Box, followers: Sequence[Follower]) -> list[Point]:
    """Two by two, below and above the chip in turn."""
    size = around(package(follower.part.part.package).courtyard for follower in followers)
    x, first = (rounded_up(length, GRID) for length in (size.right, box.bottom + size.bottom))
    sides = (-1, 1) if len(followers) > 1 else (0,)
    return [
        (side * x, (-1) ** line * (first + line // 2 * rounded_up(size.height, GRID)))
        for line in range(steps_up(len(followers), 2))
        for side in sides
    ]


def _assigned(followers: Sequence[Follower], places: Sequence[Point]) -> Iterator[Placed]:
    for follower, (x, y) in zip(followers, assign(followers, places, _strain), strict=True):
        yield Placed(follower.part, Pose(x, y, 0 if (follower.facing == "1") == (x > 0) else 180))


def _strain(follower: Follower, place: Point) -> float:
    weight = _CAPACITOR_WEIGHT if follower.part.part.kind == "capacitor" else 1
    return weight * math.dist(follower.pad.box.centre, place) ** 2


def _is(chip: Component, style: Mapping[str, Any], manner: str) -> bool:
    return any(fnmatchcase(chip.ref, pattern) for pattern in style.get(manner, ()))


def _turned(cluster: Cluster, turn: Pose) -> Cluster:
    """With the chip's reference printed above it, or beside a high connector."""
    box = turn.box(cluster.box)
    chip, *others = (Placed(part, turn.pose(pose)) for part, pose, _ in cluster.art.parts)
    labels = [Label(text, turn.point(at), bool(turn.turn)) for text, at, *_ in cluster.art.labels]
    width = text_width(_LONGEST_REFERENCE)
    if labels and box.height > _HIGHEST:
        width = text_width(_LONGEST_CONNECTOR)
        at = box.left - width / 2, box.top + TEXT_LINE / 2
    elif labels:
        at = 0.0, box.top - GRID - TEXT_LINE / 2
    else:
        # It may stand between the two columns of followers.
        rooms = (p.pose.box(package(p.component.part.package).courtyard) for p in (chip, *others))
        at = 0.0, min(r.top for r in rooms if max(r.left, -r.right) < width / 2) - TEXT_LINE / 2
    art = Artwork(parts=[chip._replace(caption=at), *others], labels=labels)
    # A turned chip has pins towards its caption, and their tracks need the whole line.
    height = TEXT_LINE if turn.turn and not labels else TEXT
    return Cluster(art, around([box, centred(*at, width, height)]))
