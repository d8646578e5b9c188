"""The output folder: one build at a time, and always a whole site in it."""

import contextlib
import logging
import os
import shutil
import sys
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from epipress.errors import InputError
from epipress.files import write_anywhere
from epipress.pipeline.storing import manifest
from epipress.pipeline.storing.swap import exchange, remove_tree, update_in_place

WELCOME = {".git", ".gitignore", ".gitkeep", ".gitattributes", ".nojekyll", ".DS_Store", "CNAME", "lost+found"}
"""A folder with only these counts as empty."""
WHOLLY_OURS = "regions"
GONE = ".epipress-gone"

log = logging.getLogger("epipress")


class Draft:
    """The next site, written out of sight. Any thread may write to it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.checksums: dict[str, int] = {}
        self.size = 0

    def write(self, files: Mapping[str, bytes]) -> None:
        for name, content in files.items():
            if "\\" in name or ":" in name or {"", ".", ".."} & set(name.split("/")):
                raise InputError(f'"{name}" is no path inside the site. Rename the chart, table or page that gave it.')
            write_anywhere(f"{self.folder}{os.sep}{name}", content)
            self.checksums[name] = zlib.crc32(content)
            self.size += len(content)

    def listed(self) -> list[str]:
        """The files that the manifest must name, for the next build to know them from the user's."""
        return sorted(name for name in self.checksums if not name.startswith(f"{WHOLLY_OURS}/"))


class Output:
    def __init__(self, folder: Path) -> None:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Give --output a folder.")
        self.folder = folder
        # A draft must be on the folder's own file system to be moved in, and somewhere that may be written.
        self._beside = not folder.exists() or (not os.path.ismount(folder) and os.access(folder.parent, os.W_OK))
        stem = (folder.parent if self._beside else folder) / f".{folder.name}.epipress"
        self._lock, self._draft, self._ready, self._old = (Path(f"{stem}-{x}") for x in ("lock", "draft", "new", "old"))

    @contextlib.contextmanager
    def held(self) -> Iterator[dict[str, Any] | None]:
        """Wait for any other build, and give the manifest of the site that is there."""
        self._lock.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self._lock)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            log.warning("Another build is writing to %s. Waiting for it to finish.", self.folder)
            lock.acquire()
        try:
            if self._ready.exists():
                self._move_in()
            self._tidy()
            previous = manifest.read(self.folder)
            if previous is None and (strangers := sorted(self._entries() - WELCOME)):
                raise InputError(
                    f'{self.folder} holds files that epipress did not write, such as "{strangers[0]}", so it is left '
                    "alone. Give --output a new or empty folder."
                )
            yield previous
        finally:
            self._tidy()
            lock.release()

    def holds(self, checksums: Mapping[str, int]) -> bool:
        try:
            return all(zlib.crc32((self.folder / name).read_bytes()) == value for name, value in checksums.items())
        except OSError:
            return False

    def draft(self) -> Draft:
        self._draft.mkdir()
        return Draft(self._draft)

    def publish(self, previous: Mapping[str, Any] | None) -> None:
        """Replace the site with the draft, keeping every file that is the user's."""
        self.folder.mkdir(exist_ok=True)
        ours = {WHOLLY_OURS, manifest.NAME, *(previous["files"] if previous else ())}
        ours |= {path.name for path in (self._lock, self._draft, self._ready, self._old)}
        our_folders = {Path(name).parent.as_posix() for name in ours}
        # Exchanging the folder that we stand in would leave the user's shell in a deleted one.
        whole = sys.platform != "win32" and self._beside and not Path.cwd().is_relative_to(self.folder)
        replaced = {name.partition("/")[0] for name in ours} | {entry.name for entry in self._draft.iterdir()}
        # Without an exchange, what is wholly the user's, such as .git, is never touched.
        theirs = set() if whole else self._entries() - replaced
        self._carry_over("", ours | theirs, our_folders)
        shutil.copymode(self.folder, self._draft)
        if not (whole and exchange(self._draft, self.folder)):
            gone = self._entries() - theirs - {entry.name for entry in self._draft.iterdir()}
            (self._draft / GONE).write_text("\n".join(gone), "utf-8")
            self._draft.rename(self._ready)
            self._move_in()

    def _carry_over(self, inside: str, ours: set[str], our_folders: set[str]) -> None:
        for entry in (self.folder / inside).iterdir():
            name = entry.relative_to(self.folder).as_posix()
            target = self._draft / name
            if name in ours:
                continue
            if entry.is_dir() and not entry.is_symlink():
                if not any(f"{folder}/".startswith(f"{name}/") for folder in our_folders):
                    target.mkdir(parents=True, exist_ok=True)
                    shutil.copymode(entry, target)
                self._carry_over(name, ours, our_folders)
            elif not os.path.lexists(target):
                target.parent.mkdir(parents=True, exist_ok=True)
                try:
                    os.link(entry, target, follow_symlinks=False)
                except (OSError, NotImplementedError):
                    shutil.copy2(entry, target, follow_symlinks=False)

    def _move_in(self) -> None:
        """The way without an exchange: a few renames, which the next build completes if they are cut short."""
        self._old.mkdir(exist_ok=True)
        marked = self._ready / GONE
        gone = marked.read_text("utf-8").splitlines() if marked.exists() else []
        arriving = [entry.name for entry in self._ready.iterdir() if entry != marked]
        for name in (*arriving, *gone):
            try:
                if os.path.lexists(self.folder / name) and not os.path.lexists(self._old / name):
                    (self.folder / name).rename(self._old / name)
            except PermissionError:
                # Windows moves no folder in which a program holds a file open.
                for file in update_in_place(self._ready / name, self.folder / name):
                    log.warning("%s is open in another program, and is out of date. Close it and build again.", file)
                continue
            if name in arriving:
                (self._ready / name).rename(self.folder / name)
        remove_tree(self._ready)

    def _entries(self) -> set[str]:
        working = (self._lock, self._draft, self._ready, self._old)
        return {entry.name for entry in self.folder.glob("*") if entry not in working}

    def _tidy(self) -> None:
        remove_tree(self._draft)
        if not self._ready.exists():
            remove_tree(self._old)
