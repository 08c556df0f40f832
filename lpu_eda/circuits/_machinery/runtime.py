"""SKiDL without its side effects: log files, warnings and name tracking shared by all circuits."""

import atexit
import contextlib
import inspect
import logging
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from lpu_eda.errors import LpuError

_ONE_CIRCUIT_AT_A_TIME = threading.RLock()
_USERS_SETTINGS = ".skidlcfg"
# What they find serves only SKiDL's own netlist files, which a private circuit never writes.
_STACK_READERS = (
    ("skidl.circuit", "get_skidl_trace", list),
    ("skidl.circuit", "get_script_dir", str),
    ("skidl.node", "get_skidl_trace", list),
)


@contextlib.contextmanager
def _data_home(folder: str) -> Iterator[None]:
    """SKiDL makes a data folder on import. Someone who has none gets a temporary one."""
    previous = os.environ.get("XDG_DATA_HOME")
    home = previous or str(Path("~/.local/share").expanduser())
    os.environ["XDG_DATA_HOME"] = home if Path(home, "skidl").is_dir() else folder
    try:
        yield
    finally:
        if previous is None:
            del os.environ["XDG_DATA_HOME"]
        else:
            os.environ["XDG_DATA_HOME"] = previous


def _name_import_frames() -> None:
    """SKiDL reads the call stack on import, and `inspect` searches every module for these files."""
    for module in ("importlib._bootstrap", "importlib._bootstrap_external"):
        inspect.modulesbyfile.setdefault(f"<frozen {module}>", module)


def _import_quietly() -> Any:
    """Importing SKiDL overwrites `SCRIPT.log` in the working folder, so import it elsewhere."""
    if "skidl" in sys.modules:
        return sys.modules["skidl"]
    logger_class, disabled = logging.getLoggerClass(), logging.root.manager.disable
    # It lasts as long as the process, since SKiDL caches the user's part libraries there.
    folder = tempfile.mkdtemp(prefix="lpu-eda-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with contextlib.suppress(OSError):
        shutil.copy(_USERS_SETTINGS, folder)
    _name_import_frames()
    logging.disable(logging.CRITICAL)
    try:
        with contextlib.chdir(folder), _data_home(folder):
            import skidl

            skidl.logger.stop_log_file_output()
    finally:
        logging.disable(disabled)
        logging.setLoggerClass(logger_class)
    return skidl


skidl = _import_quietly()

Net = Annotated[Any, "a SKiDL net"]
Circuit = Any


@contextlib.contextmanager
def private_circuit() -> Iterator[Circuit]:
    """A new circuit that leaves the caller's own circuits as they were."""
    names = skidl.utilities
    with _ONE_CIRCUIT_AT_A_TIME:
        # Making a Circuit resets these, and an older circuit would then repeat references.
        saved = names.name_heap, names.prefix_counts
        try:
            with _without_source_lines(), skidl.Circuit() as circuit:
                circuit.is_private = True
                yield circuit
        finally:
            names.name_heap, names.prefix_counts = saved


@contextlib.contextmanager
def _without_source_lines() -> Iterator[None]:
    """Reading the call stack for everything that it makes takes most of SKiDL's time."""
    with contextlib.ExitStack() as undo:
        for module, name, stand_in in _STACK_READERS:
            undo.callback(setattr, sys.modules[module], name, getattr(sys.modules[module], name))
            setattr(sys.modules[module], name, stand_in)
        yield


class _Findings(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


def _check_each_net_and_part(circuit: Circuit) -> None:
    """SKiDL's own rules. Its default driver searches all nets for each name, which is quadratic."""
    for piece in (*circuit.nets, *circuit.parts):
        piece.ERC()


def require_clean_erc(circuit: Circuit) -> None:
    circuit.erc_list = [_check_each_net_and_part]
    findings = _Findings()
    handlers = skidl.erc_logger.handlers
    saved = handlers[:]
    handlers[:] = [findings]
    try:
        circuit.ERC()
    finally:
        handlers[:] = saved
    if findings.messages:
        raise LpuError("SKiDL's rule check failed: " + " ".join(sorted(findings.messages)[:5]))
