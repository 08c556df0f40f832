"""Steps side by side: within the cores and the memory, and never outliving the build."""

import os
import re
import signal
import subprocess
import sys
import threading
import time

import pytest

from lpu_eda._support.processes import Jobs, run_child
from lpu_eda._support.progress import silent
from lpu_eda.cli import terminal
from lpu_eda.errors import InputError
from lpu_eda.kicad.checks import KicadSteps
from lpu_eda.kicad.profiles import fabricator
from tests.designs import named, write_project
from tests.storage.folders import snapshot

LPU_EDA = [sys.executable, "-c", "from lpu_eda.cli import main; main()"]


def most_at_once(sizes, **limits):
    running, most = [], [0]

    def work():
        running.append(1)
        most.append(len(running))
        time.sleep(0.15)
        running.pop()

    with Jobs(silent, **limits) as jobs:
        for future in [jobs.start("a step", work, size) for size in sizes]:
            jobs.result(future)
    return max(most)


@pytest.mark.parametrize(
    ("cores", "megabytes", "most"), [(1, 999, 1), (3, 999, 3), (8, 250, 2), (8, 50, 1)]
)
def test_cores_and_memory_bound_what_runs_at_once(cores, megabytes, most):
    assert most_at_once([100] * 4, cores=cores, megabytes=megabytes) == most


def test_the_caller_counts_as_a_core_and_an_urgent_step_does_not_wait():
    go = threading.Event()
    with Jobs(silent, cores=2) as jobs:
        first, second = (jobs.start("a step", go.wait, 1) for _ in range(2))
        urgent = jobs.start("a step", go.wait, 1, urgent=True)
        states = [future.running() for future in (first, second, urgent)]
        go.set()
    assert states == [True, False, True]


def test_an_error_reaches_the_caller_and_progress_stays_in_its_thread():
    threads = []
    with Jobs(lambda _: threads.append(threading.current_thread())) as jobs:
        future = jobs.start("a step", lambda: 1 / 0, 1)
        with pytest.raises(ZeroDivisionError):
            jobs.result(future)
    assert threads == [threading.current_thread()]


def test_a_step_starts_no_further_program_once_the_block_is_left():
    codes = []

    def work():
        while True:
            codes.append(run_child([sys.executable, "-c", "input"], os.environ, 60)[0])

    with Jobs(silent, cores=2) as jobs:
        future = jobs.start("a step", work, 1)
    assert future.done() and len(codes) <= 1


def test_the_number_of_jobs_can_be_set(monkeypatch):
    monkeypatch.setenv("LPU_EDA_JOBS", "1")
    assert most_at_once([1, 1]) == 1
    monkeypatch.setenv("LPU_EDA_JOBS", "many")
    with pytest.raises(InputError, match="LPU_EDA_JOBS must be a whole number"):
        Jobs(silent)


def is_alive(process):
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return False
    return True


@pytest.mark.skipif(os.name != "posix", reason="needs a shell and signals")
@pytest.mark.parametrize(
    "name", ["SIGHUP", *(pytest.param(n, marks=pytest.mark.slow) for n in ("SIGINT", "SIGTERM"))]
)
def test_an_interrupt_stops_every_child(tmp_path, name):
    log, tool, number = tmp_path / "started", tmp_path / "kicad-cli", getattr(signal, name)
    log.touch()
    tool.write_text(
        f'#!/bin/sh\n[ "$1" = version ] && exec echo 9.0.0\necho $$ >> "{log}"\nexec sleep 100\n'
    )
    tool.chmod(0o755)
    (scratch := tmp_path / "scratch").mkdir()
    settings = {"LPU_EDA_KICAD_CLI": str(tool), "LPU_EDA_JOBS": "4", "TMPDIR": str(scratch)}
    with subprocess.Popen(
        [*LPU_EDA, "build", "[2]", "-o", tmp_path / "out"],
        env=os.environ | settings,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as build:
        while len(log.read_text().split()) < 3 and build.poll() is None:
            time.sleep(0.05)
        build.send_signal(number)
        assert b"Traceback" not in build.communicate(timeout=30)[1]
    assert build.returncode == 128 + number and not (tmp_path / "out").exists()
    assert not any(is_alive(int(process)) for process in log.read_text().split())
    assert snapshot(scratch) == {}


@pytest.mark.slow
@pytest.mark.kicad
@pytest.mark.ngspice
def test_side_by_side_and_one_by_one_give_the_same_bytes(tmp_path):
    for jobs in "18":
        command = [*LPU_EDA, "build", "[2 3; 3 8]", "-o", tmp_path / jobs]
        subprocess.run(command, env=os.environ | {"LPU_EDA_JOBS": jobs}, check=True)
    first, second = snapshot(tmp_path / "1"), snapshot(tmp_path / "8")
    assert "fab/solver-gerbers.zip" in first
    assert [name for name in first if first[name] != second[name]] == []


def test_a_terminal_shows_finished_running_and_waiting_steps(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    go = threading.Event()
    with terminal.progress_display() as progress, Jobs(progress, cores=2) as jobs:
        progress("Drawing [bold]")
        jobs.start("Checking", go.wait, 1)
        jobs.start("Exporting", go.wait, 1)
        progress("Simulating")
        time.sleep(0.6)
        go.set()
    lines = capsys.readouterr().err.splitlines()
    for words in (("✓", "Drawing [bold]"), ("Checking", " s"), ("Exporting", "waiting")):
        assert any(all(word in line for word in words) for line in lines), words


@pytest.mark.kicad
def test_drill_and_assembly_files_are_the_same_without_the_tracks(kicad, tmp_path):
    design, maker = named("dense2"), fabricator("jlcpcb")
    with Jobs(silent) as jobs:
        steps = KicadSteps(jobs, kicad, write_project(design, tmp_path))
        whole, bare = (
            steps.gathered(steps.order(design.netlist, maker, 4, is_generated=flag))
            for flag in (False, True)
        )
    assert [name for name in whole if whole[name] != bare[name]] == []
    assert not re.search(r"\((segment|zone|xy) ", (tmp_path / "bare/dense2.kicad_pcb").read_text())
