"""Where cases run: on this machine's cores, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ProcessPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager
from multiprocessing.connection import wait
from typing import Any

from lpu_eda._support.processes import THREAD_LIMITS, core_count
from lpu_eda.errors import InputError, ToolError
from lpu_eda.options import require_range

LOCAL_CLUSTER = "local"
WORKER_KILLED = (
    "a worker was killed, perhaps for lack of memory. Finished cases are kept: run the study "
    "again, with fewer --workers"
)
_CONNECT_TIMEOUT_S = 10
# Windows cannot wait on more processes.
_MOST_WORKERS = 61 if sys.platform == "win32" else 1024


def open_executor(workers: int | None, dask: str | None) -> AbstractContextManager[Executor]:
    """What `--workers` and `--dask` ask for."""
    if workers is not None:
        require_range("--workers", workers, 1, _MOST_WORKERS)
        if dask not in (None, LOCAL_CLUSTER):
            raise InputError("--workers cannot size a Dask cluster that is already running")
    workers = workers or min(core_count(), _MOST_WORKERS)
    return process_pool(workers) if dask is None else dask_executor(dask, workers)


@contextmanager
def process_pool(workers: int) -> Iterator[Executor]:
    """Its workers stop when the block ends, and also when this process is killed."""
    # Forking would copy the locks that the progress display's thread holds.
    context = multiprocessing.get_context("spawn")
    lifeline, held_end = context.Pipe(duplex=False)
    pool = _Pool(workers, context, initializer=_start_worker, initargs=(lifeline,))
    with _one_thread_each(), lifeline, held_end:
        try:
            yield pool
        except BaseException:
            held_end.close()
            raise
        finally:
            pool.shutdown(cancel_futures=True)


@contextmanager
def dask_executor(address: str, workers: int) -> Iterator[Executor]:
    """The scheduler at this address, or for `local` a cluster of our own on the loopback."""
    try:
        from distributed import Client, KilledWorker, LocalCluster
        from distributed.utils import silence_logging_cmgr
    except ImportError:
        raise ToolError("--dask needs the extra: pip install 'lpu-eda[dask]'") from None
    # Dask logs a traceback for each of the failures that are named below.
    with silence_logging_cmgr(logging.CRITICAL), ExitStack() as stack:
        if address == LOCAL_CLUSTER:
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                silence_logs=logging.CRITICAL,
            )
            address = stack.enter_context(cluster).scheduler_address
        try:
            client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ToolError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
        try:
            yield stack.enter_context(client).get_executor(pure=False)
        except KilledWorker:
            raise ToolError(WORKER_KILLED) from None
        except CancelledError:
            raise ToolError(
                f"the Dask scheduler at {address!r} was lost or dropped a case. Finished cases "
                "are kept: run the study again"
            ) from None


class _Pool(ProcessPoolExecutor):
    def submit(self, call: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(_until_stopped, call, *args, **kwargs)


def _until_stopped(call: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    try:
        return call(*args, **kwargs)
    except SystemExit:
        # The pool would pass the exception on as a result, and start the next case.
        os._exit(1)


def _start_worker(lifeline: Any) -> None:
    def watch() -> None:
        wait([lifeline])
        os.kill(os.getpid(), signal.SIGTERM)

    # Ctrl-C is the parent's to handle. Ending through an exception stops a running ngspice too.
    signal.signal(signal.SIGINT, lambda *_: None)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _one_thread_each() -> Iterator[None]:
    """Workers inherit these, and would otherwise each start a thread for every core."""
    unset = [name for name in THREAD_LIMITS if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    try:
        yield
    finally:
        for name in unset:
            del os.environ[name]
