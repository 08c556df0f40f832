"""Tests a driven board against its description, and names where a fault lies."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from lpu_eda._support.arrays import Floats
from lpu_eda.host.driven.instrument import Instrument
from lpu_eda.host.driven.inverse import LEAST_SHARE, RANGE_VOLTS, Codes, DrivenInverse, bits_of
from lpu_eda.host.selftest.findings import Finding
from lpu_eda.host.solving.inverse import peak
from lpu_eda.host.solving.traffic import Metered
from lpu_eda.host.transport import BoardError, Transport
from lpu_eda.netlist import Netlist
from lpu_eda.storage.driven import DrivenDescription
from lpu_eda.units import counted, quantity

_PATTERNS = 6
# Of the bits that a code changes, and of the largest drive, for the shared middle level.
_BIT_SLACK, _DRIVE_SLACK = 0.015, 0.08
_MOST_NAMED = 6
_Outcome = tuple[Literal["pass", "fail"], str, tuple[str, ...]]
"""A status, a sentence, and the references of the parts to look at."""


def driven_checks(
    board: DrivenDescription, transport: Transport, netlist: Netlist
) -> Iterator[Finding]:
    """Ends at the first failure. `netlist` gives the parts to look at."""
    for finding in _findings(Instrument(board, Metered(transport)), netlist):
        yield replace(finding, detail=f"{finding.detail.rstrip('.')}.")


def _findings(instrument: Instrument, netlist: Netlist) -> Iterator[Finding]:
    board, check = instrument.board, "chain"
    try:
        instrument.rest()
        registers = counted(board.n + board.address_bytes, "register")
        yield Finding(check, "pass", f"The bytes come back through {registers}")
        check = "ADC"
        yield Finding(check, "pass", f"It converts, on {instrument.start_adc():.2f} V")
        tests = _Tests(instrument.inverse(), netlist)
        for check, test in (("rest", tests.rest), ("matrix", tests.matrix), ("bits", tests.bits)):
            yield (finding := Finding(check, *test()))
            if finding.status == "fail":
                break
        instrument.rest()
    except BoardError as error:
        yield Finding(check, "fail", str(error)[:1].upper() + str(error)[1:])


class _Tests:
    def __init__(self, inverse: DrivenInverse, netlist: Netlist) -> None:
        self.inverse, self.board, self.netlist = inverse, inverse.board, netlist

    def rest(self) -> _Outcome:
        gain = min(RANGE_VOLTS)
        if (zero := self.inverse.zero(gain)) is not None:
            return (
                "pass",
                f"With no drive, no unknown reads over {quantity(peak(zero), 'V', 2)}",
                (),
            )
        meter, limit = self.inverse.meter, RANGE_VOLTS[gain]
        beyond = [row for row in range(self.board.n) if abs(meter.read(row, gain)) > limit]
        detail = (
            f"With no drive, {_listed(beyond)} beyond {quantity(limit, 'V')}. Check the op-amps' "
            "supply, and the parts on those nodes"
        )
        return "fail", detail, self._parts(beyond) if len(beyond) <= _MOST_NAMED else ()

    def matrix(self) -> _Outcome:
        """Loads with rough answers show a reading's faults, and random ones a drive's."""
        rng, excess = np.random.default_rng(0), np.zeros(self.board.n)
        for pattern in range(_PATTERNS):
            shape = rng.choice([-1.0, 1.0], self.board.n) * rng.uniform(0.5, 1, self.board.n)
            shape = self.board.held @ shape if pattern % 2 else shape
            volts, share = self.inverse.full_volts * shape / peak(shape), 1.0
            while (found := self._excess(self.inverse.codes_for(share * volts))) is None:
                if (share := share / 2) < LEAST_SHARE:
                    return "fail", "The nodes are out of range at the weakest drive", ()
            excess = np.maximum(excess, found)
        if excess.max() <= 1:
            return "pass", f"Every equation holds for {_PATTERNS} loads", ()
        return "fail", *self._blame(excess)

    def bits(self) -> _Outcome:
        """From the least significant, since a bit's test also moves those below it."""
        inverse, untested = self.inverse, 0
        changed = bits_of(np.arange(256)) != bits_of(inverse.idle[:1])
        for bit in range(changed.shape[1]):
            codes = np.flatnonzero(changed[:, bit] & ~changed[:, bit + 1 :].any(axis=1))
            code = codes[np.abs(inverse.levels[codes]).argmin()]
            groups = [np.arange(self.board.n)]
            for rows in groups:
                some = np.where(np.isin(np.arange(self.board.n), rows), code, inverse.idle)
                if (excess := self._excess(some)) is None:
                    groups += [rows[::2], rows[1::2]] if len(rows) > 1 else []
                    untested += len(rows) == 1
                elif excess.max() > 1:
                    row = int(excess.argmax())
                    detail = f"Bit {bit} of the converter of x{row + 1} has the wrong weight"
                    return "fail", detail, self._channel(row, f"weight{bit}", "register")
        rest = f"; {untested} were too strong to try" if untested else ""
        return "pass", f"No bit of a converter is off by more than the noise hides{rest}", ()

    def _excess(self, codes: Codes) -> Floats | None:
        """How many times each equation misses what it may. None if a node is out of range."""
        inverse, board = self.inverse, self.board
        moved = np.abs(bits_of(codes) - bits_of(inverse.idle)) @ board.bit_volts
        slack = _BIT_SLACK * moved + _DRIVE_SLACK * peak(inverse.levels[codes])
        found = next(filter(None, (inverse.checked(codes, g, slack) for g in RANGE_VOLTS)), None)
        return found.excess if found else None

    def _blame(self, excess: Floats) -> tuple[str, tuple[str, ...]]:
        """A part upsets the equations that it is in, and a reading those of all its neighbours."""
        rows = np.flatnonzero(excess > 1).tolist()
        worst, linked = int(excess.argmax()), self.board.held != 0
        failing = f"The equations of {_listed(rows, verb=False)} fail"
        if len(rows) == 1:
            detail = f"The equation of x{worst + 1} fails. Check its converter and its node"
            return detail, (*self._channel(worst), *self._parts(rows))
        if len(rows) == 2 and linked[rows[0], rows[1]]:
            return f"{failing}. Check the resistors between them", self._parts(rows, between=True)
        if linked[worst, rows].all():
            return f"{failing}. Check the node x{worst + 1} and its multiplexers", self._parts(
                [worst]
            )
        return f"{failing}. Check the multiplexers, and any supply of the op-amps", ()

    def _parts(self, rows: Sequence[int], *, between: bool = False) -> tuple[str, ...]:
        """On the nodes of any of these unknowns, or `between` all of them."""
        if not rows:
            return ()
        nets = self.netlist.nets
        each = [{ref for s in ("x", "xn") for ref, _ in nets.get(f"{s}{k + 1}", ())} for k in rows]
        found = set.intersection(*each) if between else set.union(*each)
        parts = (self.netlist.by_ref[ref] for ref in sorted(found))
        return tuple(part.ref for part in parts if not between or part.part.kind == "resistor")

    def _channel(self, row: int, *roles: str) -> tuple[str, ...]:
        blocks = [
            b for b in self.netlist.blocks_of("drive_channel") if b.ports["node"] == f"x{row + 1}"
        ]
        members = self.netlist.members(blocks[0]) if blocks else {}
        return tuple(members[role].ref for role in roles or ("register",) if role in members)


def _listed(rows: Sequence[int], *, verb: bool = True) -> str:
    names = ", ".join(f"x{row + 1}" for row in rows[:_MOST_NAMED])
    more = f" and {len(rows) - _MOST_NAMED} more" if len(rows) > _MOST_NAMED else ""
    return names + more + (" reads" if len(rows) == 1 else " read") * verb
