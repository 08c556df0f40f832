"""Puts a build into its folder: wholly or not at all, and never over the user's own work."""

import contextlib
import os
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lpu_eda._support.files import Files, as_bytes
from lpu_eda._support.progress import Progress, silent
from lpu_eda.errors import OutputError
from lpu_eda.storage.manifest import (
    digest_of,
    has_digest,
    is_copy,
    is_edited,
    read_manifest,
    with_manifest,
)
from lpu_eda.storage.swap import BACKUPS, Backup, parents_of, recover, remove_if_empty, swap

_LOCK = ".lpu-eda.lock"
_LONGEST_WAIT_S = 300
_MOST_NAMED = 5


@dataclass
class Output:
    """A folder whose lock is held."""

    folder: Path
    backups: list[Backup] = field(default_factory=list)

    def generated(self) -> dict[str, str]:
        """The files of the last build that are still there, each with its digest as written."""
        names = read_manifest(self.folder).items()
        return {n: digest for n, digest in names if not is_copy(n) and (self.folder / n).is_file()}

    def require_unedited(self, names: Collection[str]) -> None:
        ours = self.generated().items()
        self._refuse([n for n, digest in ours if n in names and is_edited(self.folder, n, digest)])

    def require_closed(self) -> None:
        """KiCad would later save what it has in memory over the new files."""
        if locks := sorted((self.folder / "kicad").glob("~*.kicad_*.lck")):
            raise OutputError(
                f"the project in {self.folder / 'kicad'} is open in KiCad; close it first, or "
                f"choose another folder. If KiCad has crashed, delete {listed(map(str, locks))}."
            )

    def replace(
        self, files: Files, *, keep: Collection[str] = (), force: bool = False
    ) -> list[str]:
        """Writes `files`, and removes the last build's others but `keep`. Returns those removed."""
        previous, present = read_manifest(self.folder), self.generated()
        kept = {name: present[name] for name in present if name in keep and name not in files}
        removed = [name for name in present if name not in files and name not in kept]
        for name in (*files, *previous):
            if (self.folder / name).is_dir():
                raise OutputError(f"cannot write {self.folder / name}: it is a folder")
        changing = [name for name in files if self._differs(name, files[name])]
        if any(name.startswith("kicad/") for name in (*changing, *removed)):
            self.require_closed()
        if not force:
            self.require_unedited({*changing, *removed})
            self._refuse([name for name in changing if name not in present])
        whole = with_manifest(files, kept, previous)
        try:
            self.backups += filter(None, [swap(self.folder, whole)])
        finally:
            remove_if_empty(parents_of(self.folder, whole))
        return removed

    def backup_lines(self) -> list[str]:
        return [
            f"{backup.folder} now holds what you had changed or saved: {listed(backup.names)}"
            for backup in self.backups
        ]

    def _differs(self, name: str, content: str | bytes) -> bool:
        file = self.folder / name
        return file.is_file() and not has_digest(file, digest_of(as_bytes(content)))

    def _refuse(self, names: list[str]) -> None:
        if names:
            raise OutputError(
                f"building in {self.folder} would replace files that were edited or are not ours: "
                f"{listed(names)}. Choose another folder, or give --force to move them to "
                f"{self.folder / BACKUPS}."
            )


def listed(names: Iterable[str]) -> str:
    every = list(names)
    more = f" and {len(every) - _MOST_NAMED} more" if len(every) > _MOST_NAMED else ""
    return ", ".join(every[:_MOST_NAMED]) + more


def publish(folder: Path, files: Files, *, force: bool = False) -> list[str]:
    """Replaces the previous build with `files`. Returns the previous files that are now gone."""
    with locked(folder) as output:
        return output.replace(files, force=force)


def require_writable(folder: Path) -> None:
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise OutputError(f"cannot write to {folder}: {nearest} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise OutputError(f"cannot write to {folder}: no permission for {nearest}")


@contextlib.contextmanager
def locked(folder: Path, progress: Progress = silent) -> Iterator[Output]:
    """Waits for any other writer, and first finishes what an interrupted one left."""
    require_writable(folder)
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        lock = _acquired(folder, progress)
        try:
            yield Output(folder, recover(folder))
        finally:
            # Before the release, so that nobody holds a lock on a file that has no name.
            with contextlib.suppress(OSError):
                (folder / _LOCK).unlink()
            lock.release()
    except OSError as error:
        raise OutputError(
            f"cannot write to {folder}: {error.strerror or error}. Nothing there was changed."
        ) from None
    finally:
        remove_if_empty(missing)


def _acquired(folder: Path, progress: Progress) -> Any:
    from filelock import FileLock, Timeout

    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / _LOCK)
    for seconds in (1, _LONGEST_WAIT_S):
        with contextlib.suppress(Timeout):
            lock.acquire(timeout=seconds, poll_interval=0.01)
            return lock
        progress(f"Waiting for another build to finish writing {folder}")
    raise OutputError(f"another lpu-eda has been writing {folder} for {_LONGEST_WAIT_S} s; end it")
