"""A process that runs tasks one at a time, and the handle by which it is fed, timed and replaced.

The standard pools will not do: they cannot stop one task, they fail every task when one process dies, and they
import the caller's script again.
"""

import contextlib
import gc
import importlib
import os
import queue
import signal
import sys
import threading
import time
from pathlib import Path
from typing import IO

from epipress.pipeline.running.launching import Process, end, launch
from epipress.pipeline.running.tasks import TaskFailed, Workbench

SOON_NEEDED = ("epipress.site.render", "epipress.site.figures.plots", "holidays", "scipy.optimize")


class Worker:
    """Starts its process on first use, and again after it has died. For one thread at a time."""

    def __init__(self, site_folder: Path | None, look: bytes, time_limit: float, early: Process | None = None) -> None:
        self._early = early
        self._greeting = (os.fsencode(site_folder or ""), look)
        self._time_limit = time_limit
        self._process: Process | None = None
        self._closed = False
        self._began: float | None = None
        self._overran = False
        self._gone = threading.Event()

    def run(self, task: bytes) -> bytes:
        # A process may be killed for reasons that are not the task's, so the task gets a second one.
        for _ in range(2):
            if self._closed:
                break
            try:
                return self._attempt(task)
            except (EOFError, OSError, ValueError):
                self._stop()
            if self._overran:
                return TaskFailed(f"it overran the time limit of {self._time_limit:g} seconds").reply()
        return TaskFailed("its worker process died, perhaps for want of memory").reply()

    def close(self) -> None:
        """Safe from any thread, also in mid-task."""
        self._closed = True
        self._stop()

    def _attempt(self, task: bytes) -> bytes:
        self._overran = False
        process = self._process or self._start()
        assert process.stdin is not None
        assert process.stdout is not None
        self._began = time.monotonic()
        try:
            _send(process.stdin, task)
            return _receive(process.stdout)
        finally:
            self._began = None

    def _watch(self, process: Process, gone: threading.Event) -> None:
        """One thread for the process's life, as a timer for each task would cost more than many tasks do."""
        left = self._time_limit
        while left > 0:
            if gone.wait(left):
                return
            began = self._began
            left = self._time_limit - (0 if began is None else time.monotonic() - began)
        self._overran = True
        process.kill()

    def _start(self) -> Process:
        process = self._process = self._early or launch()
        self._early = None
        assert process.stdin is not None
        assert process.stdout is not None
        if self._time_limit:
            self._gone = threading.Event()
            threading.Thread(target=self._watch, args=(process, self._gone), daemon=True).start()
        for message in self._greeting:
            _send(process.stdin, message)
        # Starting up is not the first task's time.
        _receive(process.stdout)
        if self._closed:
            raise EOFError
        return process

    def _stop(self) -> None:
        process, self._process = self._process, None
        self._gone.set()
        if process:
            end(process)


def work() -> None:
    """The process's side."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Tasks leave few cycles, and each full collection walks all the libraries and templates.
    gc.set_threshold(20_000)
    # A model's print() or input() must not reach the pipes.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    for module in SOON_NEEDED:
        time.sleep(0.001)  # The listener's turn: only a process that was started early has time to spare.
        if inbox.empty():
            importlib.import_module(module)
    site_folder, look = inbox.get(), inbox.get()
    workbench = Workbench(Path(os.fsdecode(site_folder)) if site_folder else None, look)
    with contextlib.suppress(BrokenPipeError):
        _send(replies, b"")
        while True:
            _send(replies, workbench.run(inbox.get()))
    os._exit(0)


def _listen(requests: IO[bytes], inbox: queue.SimpleQueue[bytes]) -> None:
    """A thread of its own sees the pipe close even in mid-task, so a killed build leaves no process behind."""
    try:
        while True:
            inbox.put(_receive(requests))
    finally:
        os._exit(0)


def _send(stream: IO[bytes], message: bytes) -> None:
    stream.write(len(message).to_bytes(8, "big") + message)
    stream.flush()


def _receive(stream: IO[bytes]) -> bytes:
    header = stream.read(8)
    size = int.from_bytes(header, "big")
    if len(header) < 8 or len(message := stream.read(size)) < size:
        raise EOFError
    return message
