"""Outside programs, run side by side within the machine's cores and memory."""

import contextlib
import os
import subprocess
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypeVar

from lpu_eda._support.progress import Progress, SideStep
from lpu_eda.errors import InputError

Result = TypeVar("Result")

MOST_MEGABYTES = 4000.0
THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")
"""Variables that tell numpy and scipy, as they are imported, how many threads to start."""
_POLL_S = 0.2
_thread = threading.local()


def run_child(
    arguments: Sequence[str], environment: Mapping[str, str], time_limit: float
) -> tuple[int, str]:
    """The exit code and the output. The program never outlives the call, or its `Jobs`."""
    jobs: Jobs | None = getattr(_thread, "jobs", None)
    with tempfile.TemporaryFile() as output:

        def start() -> "subprocess.Popen[bytes]":
            return subprocess.Popen(
                arguments, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output
            )

        child = jobs.adopt(start) if jobs else start()
        try:
            child.wait(time_limit)
        finally:
            child.kill()
            child.wait()
        output.seek(0)
        return child.returncode, output.read().decode("utf-8", "replace")


@dataclass(eq=False)
class _Job:
    work: Callable[[], Any]
    megabytes: float
    urgent: bool
    future: Future[Any]


class Jobs:
    """Runs steps that wait for a program, in the order given, while the caller works on.

    The caller counts as one core until it waits for a `result`. Leaving the `with` block, by an
    interrupt too, ends every program that still runs.
    """

    def __init__(
        self, progress: Progress, cores: int | None = None, megabytes: float | None = None
    ) -> None:
        self._progress = progress
        self._cores, self._megabytes = cores or _cores(), megabytes or _spare_megabytes()
        self._lock = threading.RLock()
        self._queue: list[_Job] = []
        self._running: list[_Job] = []
        self._threads: list[threading.Thread] = []
        self._children: list[subprocess.Popen[bytes]] = []
        self._caller_works, self._stopped = True, False

    def start(
        self, title: str, work: Callable[[], Result], megabytes: float, *, urgent: bool = False
    ) -> Future[Result]:
        """An `urgent` step is the one that all wait for, so it does not wait for a free core."""
        job = _Job(work, megabytes, urgent, Future())
        step = SideStep(title)
        step.future = job.future
        self._progress(step)
        with self._lock:
            self._queue.insert(0 if urgent else len(self._queue), job)
            self._dispatch()
        return job.future

    def result(self, future: Future[Result]) -> Result:
        self._set_caller(works=False)
        try:
            # On Windows an endless wait cannot be interrupted.
            while not future.done():
                with contextlib.suppress(TimeoutError):
                    future.exception(_POLL_S)
        finally:
            self._set_caller(works=True)
        return future.result()

    def adopt(self, start: Callable[[], "subprocess.Popen[bytes]"]) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._stopped:
                raise CancelledError
            self._children.append(child := start())
            return child

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._stopped = True
            for job in self._queue:
                job.future.cancel()
            for child in self._children:
                child.kill()
        for thread in self._threads:
            if thread.is_alive():
                thread.join()

    def _set_caller(self, *, works: bool) -> None:
        with self._lock:
            self._caller_works = works
            self._dispatch()

    def _dispatch(self) -> None:
        while self._queue and not self._stopped and self._has_room(self._queue[0]):
            self._running.append(job := self._queue.pop(0))
            job.future.set_running_or_notify_cancel()
            self._threads.append(threading.Thread(target=self._run, args=(job,), daemon=True))
            self._threads[-1].start()

    def _has_room(self, job: _Job) -> bool:
        """A step that alone exceeds the bound runs alone."""
        used = sum(other.megabytes for other in self._running)
        fits = not self._running or used + job.megabytes <= self._megabytes
        busy = len(self._running) + self._caller_works
        return fits and busy < self._cores + (job.urgent and self._cores > 1)

    def _run(self, job: _Job) -> None:
        _thread.jobs = self
        try:
            job.future.set_result(job.work())
        except BaseException as error:
            job.future.set_exception(error)
        with self._lock:
            self._running.remove(job)
            self._dispatch()


def _cores() -> int:
    """`LPU_EDA_JOBS` if that is set."""
    if given := os.environ.get("LPU_EDA_JOBS"):
        if not (given.isascii() and given.isdigit() and int(given)):
            raise InputError(f"LPU_EDA_JOBS must be a whole number above 0; got {given!r}")
        return int(given)
    return core_count()


def core_count() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _spare_megabytes() -> float:
    """Half of the machine's memory or of a container's, where that can be asked."""
    limits = [2e6 * MOST_MEGABYTES]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(ValueError, OSError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text(encoding="ascii")))
    return min(limits) / 2e6
