"""What a self-test says about a board."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from lpu_eda.storage.description import Corrections
from lpu_eda.units import quantity

OPEN_SHARE = 0.02
"""A branch that conducts less than this share of what it should is open."""


@dataclass(frozen=True)
class Finding:
    check: str
    status: Literal["pass", "corrected", "fail"]
    """`corrected`: the board differs from what we took it to be, and the host now allows for it."""
    detail: str
    references: tuple[str, ...] = ()
    """The parts at fault, the likeliest first."""


@dataclass(frozen=True)
class SelfTest:
    findings: tuple[Finding, ...]
    corrections: Corrections = field(default_factory=Corrections)

    @property
    def passed(self) -> bool:
        return all(finding.status != "fail" for finding in self.findings)

    def as_record(self) -> dict[str, Any]:
        findings = [asdict(finding) for finding in self.findings]
        return {
            "passed": self.passed,
            "corrections": asdict(self.corrections),
            "findings": findings,
        }


def as_found(ohms: float, share: float) -> str:
    """What is the matter with a resistor that conducts this share of what it should."""
    wanted = quantity(ohms, "ohm")
    if abs(share) < OPEN_SHARE:
        return f"is missing or not soldered: nothing flows through its {wanted}"
    if not 0 < share < math.inf:
        return f"is far from its {wanted}, or shorted"
    return f"is wrong: it measures {quantity(ohms / share, 'ohm', 2)}, and should be {wanted}"
