"""Start and end the processes of workers. This imports little, so that one can start before the data are read."""

import contextlib
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from typing import TypeAlias

from epipress.configuration.settings import Settings

if sys.platform == "linux":
    import fcntl

Process: TypeAlias = subprocess.Popen[bytes]
START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); from epipress.pipeline.running.worker import work; work()"
)
ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
KEEP_FREED = {"MALLOC_MMAP_THRESHOLD_": str(2**24), "MALLOC_TRIM_THRESHOLD_": str(2**25)}
"""Without these, glibc gives each task's arrays back to the system, and the next task pays to get them again."""
PIPE_BYTES = 2**18
"""A message that fits its pipe changes hands once."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def launch() -> Process:
    command, pipe = [sys.executable, "-P", "-c", START, json.dumps(sys.path)], subprocess.PIPE
    environment = {**KEEP_FREED, **os.environ, **ONE_THREAD}
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, start_new_session=True)
    if sys.platform == "linux":
        for stream in filter(None, (process.stdin, process.stdout)):
            with contextlib.suppress(OSError):
                fcntl.fcntl(stream, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
    return process


def end(process: Process) -> None:
    with contextlib.suppress(OSError), process:
        process.kill()


@contextlib.contextmanager
def head_start(settings: Settings) -> Iterator[Process | None]:
    """A process for the first worker, which loads its libraries on an idle core while the data are read."""
    process = None
    if not settings.scheduler and (settings.jobs or usable_cores()) > 1:
        with contextlib.suppress(OSError):
            process = launch()
    try:
        yield process
    finally:
        if process:
            end(process)
