import errno
import json
import shutil
import signal
from itertools import count
from pathlib import Path

import pytest

from lpu_eda.errors import OutputError
from lpu_eda.storage.folder import publish
from lpu_eda.storage.manifest import MANIFEST
from tests.storage.folders import FIRST, SECOND, snapshot


@pytest.fixture
def folder(tmp_path):
    publish(tmp_path / "out", FIRST)
    return tmp_path / "out"


def test_rebuild_drops_stale_files_and_keeps_the_users(folder):
    (folder / "kicad" / "notes.txt").write_text("mine")
    assert publish(folder, SECOND) == ["fab/a.zip"]
    assert sorted(path.name for path in folder.iterdir()) == [
        ".lpu-eda",
        MANIFEST,
        "kicad",
        "report.json",
        "spice",
    ]
    assert (folder / "kicad" / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("name", ["kicad/a.kicad_sch", "fab/a.zip", "spice/a.cir"])
def test_users_work_is_replaced_only_by_force(folder, name):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text("edited")
    before = snapshot(folder)
    with pytest.raises(OutputError, match=f"{name}.*--force"):
        publish(folder, SECOND)
    assert snapshot(folder) == before
    publish(folder, SECOND, force=True)
    assert [n for n, text in snapshot(folder).items() if text == b"edited"] == [f"backup/1/{name}"]


def test_full_disk_leaves_the_previous_output(folder, monkeypatch):
    before, write = snapshot(folder), Path.write_bytes

    def fill_up(path, content):
        if content == b"deck":
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    with pytest.raises(OutputError, match="No space left on device"):
        publish(folder, SECOND)
    assert snapshot(folder) == before
    with pytest.raises(OutputError):
        publish(folder.parent / "new" / "deep", SECOND)
    assert not (folder.parent / "new").exists()


@pytest.mark.parametrize("fails_at", range(10))
def test_failed_rename_is_undone(folder, monkeypatch, fails_at):
    before, move, calls = snapshot(folder), shutil.move, iter(range(100))

    def flaky(source, target):
        if next(calls) == fails_at:
            raise PermissionError(errno.EACCES, "Permission denied")
        move(source, target)

    monkeypatch.setattr(shutil, "move", flaky)
    with pytest.raises(OutputError):
        publish(folder, SECOND)
    assert snapshot(folder) == before


def test_interrupt_during_the_swap_waits_for_its_end(folder, monkeypatch):
    move = shutil.move
    monkeypatch.setattr(shutil, "move", lambda *a: (signal.raise_signal(signal.SIGINT), move(*a)))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        publish(folder, SECOND)
    signal.signal(signal.SIGINT, previous)
    assert {name: (folder / name).read_text() for name in SECOND} == SECOND


def test_manifest_cannot_name_files_outside_the_folder(folder):
    outside = folder.parent / "outside.txt"
    outside.write_text("mine")
    (folder / MANIFEST).write_text(json.dumps({"format": 1, "sha256": {"../outside.txt": ""}}))
    publish(folder, SECOND, force=True)
    assert outside.read_text() == "mine"


@pytest.mark.parametrize(("text", "message"), [("{", "--force"), ('{"format": 2}', "newer")])
def test_unknown_manifest_protects_everything(folder, text, message):
    (folder / MANIFEST).write_text(text)
    with pytest.raises(OutputError, match=message):
        publish(folder, SECOND)


def test_a_file_is_not_a_folder(folder):
    with pytest.raises(OutputError, match=r"report\.json is not a folder"):
        publish(folder / "report.json" / "deeper", SECOND)


def test_each_forced_build_has_a_backup_of_its_own_with_the_whole_project(folder):
    files = SECOND | {"kicad/a.kicad_pcb": "board", "design.json": "{}"}
    for text in ("first edit", "second edit"):
        publish(folder, files, force=True)
        (folder / "kicad" / "a.kicad_sch").write_text(text)
    publish(folder, files, force=True)
    assert snapshot(folder / "backup" / "2") == {
        "design.json": b"{}",
        "kicad": None,
        "kicad/a.kicad_pcb": b"board",
        "kicad/a.kicad_sch": b"second edit",
    }
    assert (folder / "backup/1/kicad/a.kicad_sch").read_text() == "first edit"


def test_a_failed_undo_loses_nothing(folder, monkeypatch):
    (folder / "kicad" / "a.kicad_sch").write_text("edited")
    move, calls = shutil.move, count()

    def failing(source, target):
        if next(calls) >= 4:
            raise OSError(errno.EIO, "Input/output error")
        move(source, target)

    monkeypatch.setattr(shutil, "move", failing)
    with pytest.raises(OutputError, match="Nothing is lost"):
        publish(folder, SECOND, force=True)
    monkeypatch.undo()
    publish(folder, SECOND)
    assert (folder / "backup/1/kicad/a.kicad_sch").read_text() == "edited"


@pytest.mark.parametrize("editor", ["pro", "sch", "pcb"])
def test_a_project_that_is_open_in_kicad_is_not_replaced(folder, editor):
    (folder / "kicad" / f"~a.kicad_{editor}.lck").write_text('{"username":"u"}')
    before = snapshot(folder)
    with pytest.raises(OutputError, match=f"open in KiCad.*~a.kicad_{editor}.lck"):
        publish(folder, SECOND, force=True)
    assert snapshot(folder) == before
    with pytest.raises(OutputError, match="open in KiCad"):
        publish(folder, {"report.json": "alone"})
    publish(folder, FIRST | {"report.json": "another"})


def test_a_folder_in_the_way_is_not_moved(folder):
    (folder / "spice" / "a.cir").mkdir(parents=True)
    with pytest.raises(OutputError, match="it is a folder"):
        publish(folder, SECOND, force=True)
