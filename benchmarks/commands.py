"""The command as a user runs it, imports and all."""

import compileall
import io
import json
import shutil
import subprocess
import sys
import tarfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from measuring import COMMAND, Row, dense_inputs, median_run, run_process

ROOT = Path(__file__).parent.parent
FIRST_RELEASE = "0d7db97"
_START = "import sys; sys.path.insert(0, sys.argv.pop(1)); from lpu_eda.cli import main; main()"


def rows(folder: Path) -> Iterator[Row]:
    for measure in (_help, _small_build, _large_board, _large_verification):
        yield measure(folder)
    release = _first_release(folder)
    yield _whole_build(8, 7, release, folder)
    yield _whole_build(48, 1, release, folder)


def _first_release(folder: Path) -> Path:
    packed = subprocess.run(
        ["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True, check=True
    )
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(folder / "release", filter="data")
    for source in (folder / "release", ROOT):
        compileall.compile_dir(source / "lpu_eda", quiet=1)
    return folder / "release"


def _whole_build(n: int, runs: int, release: Path, folder: Path) -> Row:
    """The two versions take turns, so that a busy spell of the machine meets both."""
    arguments, times = ("build", *dense_inputs(n, folder), "-o", "whole"), defaultdict(list)
    is_complete = True
    for source in (release, ROOT) * runs:
        shutil.rmtree(folder / "whole", ignore_errors=True)
        command = sys.executable, "-c", _START, source, *arguments
        times[source].append(run_process(*command, folder=folder, exits=(0, 1)).seconds)
        is_complete &= (folder / "whole" / "fab").is_dir()
    then, now = median(times[release]), median(times[ROOT])
    return Row(
        f"Dense n = {n}, a whole `build` with KiCad's checks and `fab/`",
        f"0.55 of the time of release {FIRST_RELEASE}",
        f"{now / then:.2f}: {now:.1f} s against {then:.1f} s"
        + ", but no `fab/`" * (not is_complete),
        now <= 0.55 * then and is_complete,
    )


def _help(folder: Path) -> Row:
    seconds = median_run(COMMAND, "--help", folder=folder, runs=9).seconds
    return Row("`lpu-eda --help`", "0.3 s", f"{seconds:.2f} s", seconds <= 0.3)


def _small_build(folder: Path) -> Row:
    arguments = "build", *dense_inputs(8, folder), "-o", "small", "--no-check"
    seconds = median_run(COMMAND, *arguments, folder=folder).seconds
    return Row("Dense n = 8, `build --no-check`", "10 s", f"{seconds:.1f} s", seconds <= 10)


def _large_board(folder: Path) -> Row:
    flags = "--only schematic,board --no-check"
    arguments = "build", *dense_inputs(48, folder), "-o", "large", *flags.split()
    seconds, megabytes, _ = median_run(COMMAND, *arguments, folder=folder)
    return Row(
        f"Dense n = 48, `build {flags}`",
        "10 s, 500 MB",
        f"{seconds:.1f} s, {megabytes:.0f} MB",
        seconds <= 10 and megabytes <= 500,
    )


def _large_verification(folder: Path) -> Row:
    arguments = "verify", *dense_inputs(500, folder), "--json"
    seconds, megabytes, output = run_process(COMMAND, *arguments, folder=folder, exits=(0, 1))
    work = defaultdict(list)
    for analysis, engine in json.loads(output)["engines"].items():
        work[engine].append(analysis)
    engines = "; ".join(f"{engine}: {', '.join(analyses)}" for engine, analyses in work.items())
    return Row(
        "Dense n = 500, `verify`",
        "60 s, 2,000 MB",
        f"{seconds:.0f} s, {megabytes:,.0f} MB ({engines})",
        seconds <= 60 and megabytes <= 2000,
    )
