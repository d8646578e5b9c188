"""Checksums, writes that are whole or absent, and deleting in bulk."""

import contextlib
import hashlib
import os
import uuid
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

DELETING_AT_ONCE = 32
WRITING = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | getattr(os, "O_BINARY", 0)


def checksum(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def digest(*parts: bytes | str) -> str:
    """A SHA-256 in which no part can run into the next."""
    total = hashlib.sha256()
    for part in parts:
        content = part.encode(errors="surrogateescape") if isinstance(part, str) else part
        total.update(len(content).to_bytes(8, "big"))
        total.update(content)
    return total.hexdigest()


def digest_files(files: dict[str, bytes]) -> str:
    return digest(*(part for name in sorted(files) for part in (name, files[name])))


def partial_name(file: Path) -> Path:
    """A name beside `file` that no other process or thread is writing to."""
    return file.with_name(f".{uuid.uuid4().hex}.partial")


def write_whole(file: Path, content: bytes, durable: bool = False) -> None:
    """A reader, or the next run after a crash, finds the old content or the new. `durable`: after a power cut too."""
    partial = partial_name(file)
    try:
        write_anywhere(partial, content)
        if durable:
            with partial.open("r+b") as stream:
                os.fsync(stream.fileno())
        partial.replace(file)
    except BaseException:
        partial.unlink(missing_ok=True)
        raise


def write_anywhere(file: str | Path, content: bytes) -> None:
    """Its folder is made if need be. A build writes many thousands, so this makes as few system calls as it can."""
    try:
        handle = os.open(file, WRITING, 0o666)
    except FileNotFoundError:
        Path(file).parent.mkdir(parents=True, exist_ok=True)
        handle = os.open(file, WRITING, 0o666)
    try:
        left = memoryview(content)
        while left:
            left = left[os.write(handle, left) :]
    finally:
        os.close(handle)


def remove_files(files: Sequence[Path]) -> None:
    """Those that can be removed. Many disks make each removal wait, so they wait together."""

    def remove_share(first: int) -> None:
        for file in files[first::DELETING_AT_ONCE]:
            with contextlib.suppress(OSError):
                file.unlink()

    with ThreadPoolExecutor(DELETING_AT_ONCE) as threads:
        list(threads.map(remove_share, range(min(len(files), DELETING_AT_ONCE))))
