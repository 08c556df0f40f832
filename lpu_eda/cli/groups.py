"""Groups of flags: declared once as a dataclass, and shown under headings in the help."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import asdict, fields, is_dataclass
from functools import wraps
from typing import Any

import typer
from typer.core import TyperCommand

from lpu_eda.errors import InputError

COMMON = "Common options"
READING = "Reading A and b"
CIRCUIT = "The circuit and its parts"
BOARD = "The board and its files"
SIMULATION = "Simulation"
_HEADINGS = ("Arguments", COMMON, "Options", CIRCUIT, BOARD, READING, SIMULATION)
_BY_NAME = {
    **dict.fromkeys(("rhs", "output", "as_json", "simulate", "port"), COMMON),
    **dict.fromkeys(("pick", "pick_rhs", "layout", "decimal", "mirror"), READING),
    "normal_equations": READING,
}


def flag(metavar: str | None, text: str, *names: str, heading: str | None = None) -> Any:
    return typer.Option(
        *names, metavar=metavar, help=text, show_default=False, rich_help_panel=heading
    )


def given_flags(group: Any) -> dict[str, Any]:
    """The fields of a group that were set on the command line."""
    return {k: v for k, v in asdict(group).items() if v is not None and v is not False}


def require_only(flags: Iterable[str], allowed: Collection[str], where: str) -> None:
    for name in flags:
        if name not in allowed:
            raise InputError(f"--{name.replace('_', '-')} does not apply {where}")


def add_command(app: typer.Typer, command: Callable[..., None], *examples: str) -> None:
    lines = "".join(f"\n  lpu-eda {example}" for example in examples)
    epilog = f"\b\n{'Examples' if len(examples) > 1 else 'Example'}:{lines}" if examples else None
    app.command(cls=GroupedHelp, epilog=epilog)(with_flag_groups(command))


class GroupedHelp(TyperCommand):
    """typer groups flags only through rich, whose import would double the time of `--help`."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        rows = defaultdict(list)
        for parameter in self.get_params(ctx):
            if row := parameter.get_help_record(ctx):
                rows[_heading(parameter)].append(row)
        rows["Options"].sort(key=lambda row: "--help" in row[0])
        if len(rows["Options"]) <= 2:
            rows[COMMON] += rows.pop("Options")
        for heading in filter(rows.get, _HEADINGS):
            with formatter.section(heading):
                formatter.write_dl(rows[heading])


def _heading(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return "Arguments"
    given = getattr(parameter, "rich_help_panel", None)
    return given if isinstance(given, str) else _BY_NAME.get(parameter.name, "Options")


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Shows typer each dataclass parameter as its fields, and hands the command the dataclass."""
    parameters = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {
        p.name: p.annotation for p in parameters if is_dataclass(p.annotation)
    }

    @wraps(command)
    def run(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in fields(group)})
        command(**values)

    flat = [
        member.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for parameter in parameters
        for member in (
            inspect.signature(groups[parameter.name]).parameters.values()
            if parameter.name in groups
            else [parameter]
        )
    ]
    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run
