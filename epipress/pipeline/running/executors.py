"""Where tasks run on this machine: in this process, or on a pool of workers."""

import threading
from pathlib import Path
from typing import Protocol

from threadpoolctl import threadpool_limits

from epipress.pipeline.running.launching import Process
from epipress.pipeline.running.tasks import Workbench
from epipress.pipeline.running.worker import Worker

PATIENCE = 1.0
"""The seconds that a thread waits for the worker that it had last, before any other will do."""


class Executor(Protocol):
    slots: int
    """How many tasks it can run at once."""

    def run(self, task: bytes) -> bytes:
        """Wait for a free slot and for the reply. Any thread may call it."""

    def close(self) -> None: ...


class InProcess:
    """For profilers and debuggers. It can neither time a task out nor survive one that kills the process."""

    slots = 1

    def __init__(self, site_folder: Path | None, look: bytes) -> None:
        self._workbench = Workbench(site_folder, look)
        self._turn = threading.Lock()
        self._limits = threadpool_limits(1)

    def run(self, task: bytes) -> bytes:
        with self._turn:
            return self._workbench.run(task)

    def close(self) -> None:
        self._limits.restore_original_limits()


class Pool:
    def __init__(
        self, site_folder: Path | None, look: bytes, time_limit: float, jobs: int, early: Process | None = None
    ) -> None:
        self.slots = jobs
        self._workers = [Worker(site_folder, look, time_limit, each) for each in (*[None] * (jobs - 1), early)]
        self._idle = list(self._workers)
        self._awaited: set[Worker] = set()
        self._freed = threading.Condition()
        self._last = threading.local()

    def run(self, task: bytes) -> bytes:
        with self._freed:
            worker = self._last.worker = self._choose(getattr(self._last, "worker", None))
            self._idle.remove(worker)
        try:
            return worker.run(task)
        finally:
            with self._freed:
                self._idle.append(worker)
                self._freed.notify_all()

    def _choose(self, last: Worker | None) -> Worker:
        """A thread works through one region, whose cleanings its last worker holds. One at a time may wait for that."""
        if last and last not in self._awaited:
            self._awaited.add(last)
            ready = self._freed.wait_for(lambda: last in self._idle, PATIENCE)
            self._awaited.remove(last)
            if ready:
                return last
        self._freed.wait_for(lambda: self._idle)
        # Last in, first out: a build with little to do starts few processes.
        return self._idle[-1]

    def close(self) -> None:
        for worker in self._workers:
            worker.close()
