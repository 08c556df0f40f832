"""The `lpu-eda` command: argument parsing and printing only.

Each module of `commands` has a `register(app)`, and imports the library inside its command, so
that `--help` stays quick.
"""

import atexit
import gc
import os
import pkgutil
import signal
import sys
from importlib import import_module
from typing import Annotated

import typer

from lpu_eda._support.processes import THREAD_LIMITS
from lpu_eda.cli import commands
from lpu_eda.errors import LpuError
from lpu_eda.version import __version__

EXIT_BAD_INPUT = 2
# A build makes millions of objects and hardly any cycles, so frequent collection only costs time.
_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"lpu-eda {__version__}")
        raise typer.Exit


def _top(
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Turn a symmetric positive-definite system Ax = b into an analog solver circuit."""


def make_app() -> typer.Typer:
    app = typer.Typer(
        callback=_top,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for module in pkgutil.iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


def main(arguments: list[str] | None = None) -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    if "numpy" not in sys.modules:
        _spare_the_libraries()
    # Ending through an exception lets half-written output be cleared away.
    for name in ("SIGTERM", "SIGHUP"):
        # Windows has no SIGHUP, and under nohup it must stay ignored.
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda caught, _: sys.exit(128 + caught))
    try:
        make_app()(args=arguments, prog_name="lpu-eda")
    except LpuError as error:
        _stop(str(error))
    except MemoryError:
        _stop("this machine has too little memory for a system of this size")
    except OSError as error:
        place = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        _stop(f"{place}{error.strerror or error}")


def _spare_the_libraries() -> None:
    """Only in a process of our own, which has not imported them yet."""
    # numpy's and scipy's pools of threads hinder each other and KiCad, on matrices of our size.
    if not os.environ.keys() & THREAD_LIMITS:
        os.environ.update(dict.fromkeys(THREAD_LIMITS, "1"))
    # SKiDL does without its own simulator, whose import takes half a second.
    sys.modules.setdefault("InSpice", None)  # type: ignore[arg-type]


def _stop(message: str) -> None:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(EXIT_BAD_INPUT)
