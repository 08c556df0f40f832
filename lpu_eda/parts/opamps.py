"""The op-amps that `--opamp` chooses between."""

from lpu_eda.errors import InputError
from lpu_eda.parts import catalogue
from lpu_eda.parts.part import Part


def opamp_names() -> list[str]:
    return [name for name, entry in catalogue.entries("part").items() if "rail_volts" in entry]


def _catalogue_name(name: str) -> str:
    """Takes the short name or the full part number, in any case."""
    for known in opamp_names():
        if name.casefold() in (known.casefold(), catalogue.part(known).value.casefold()):
            return known
    raise InputError(f"--opamp must be one of {', '.join(opamp_names())}; got {name!r}")


def opamp(name: str) -> Part:
    return catalogue.part(_catalogue_name(name))


def rail_volts(name: str) -> float:
    """The board's rails are plus and minus this."""
    return float(catalogue.entries("part")[_catalogue_name(name)]["rail_volts"])


def why_not_on_a_board(name: str) -> str | None:
    reason: str | None = catalogue.entries("part")[_catalogue_name(name)].get("not_on_a_board")
    return reason
