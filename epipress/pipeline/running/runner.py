"""Answer each task from the cache or an executor, and keep every slot busy."""

import threading
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Self, TypeVar

from epipress.configuration.project import Project
from epipress.files import digest
from epipress.pipeline.running.codec import encode
from epipress.pipeline.running.executors import Executor, InProcess, Pool
from epipress.pipeline.running.launching import Process, usable_cores
from epipress.pipeline.running.registry import Registry
from epipress.pipeline.running.tasks import result_of
from epipress.pipeline.storing.cache import Cache

Item = TypeVar("Item")
Result = TypeVar("Result")


class Stopped(Exception):
    """The build is over, so a thread that is still at work should unwind."""


class Passing(dict[str, bytes]):
    """Memories for a run that has no cache."""

    def put(self, key: str, memory: bytes) -> None:
        self[key] = memory


class Runner:
    def __init__(
        self, project: Project, models: Registry, look: bytes, cache: Cache | None, early: Process | None = None
    ) -> None:
        self.computed: Counter[str] = Counter()
        """Tasks that the cache could not answer, by method."""
        self._cache = cache
        self._memories = cache or Passing()
        self._owner = str(project.config)
        self._counting = threading.Lock()
        self._stopped = False
        self._executor = _executor(project, models, look, early)
        # Two threads a slot: while one stores a result, the other's task is running.
        self._threads = ThreadPoolExecutor(2 * self._executor.slots)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._executor.close()
        self._threads.shutdown()

    def run(self, code: str, method: str, *arguments: Any, subject: str = "") -> bytes:
        """The encoded result of a `Workbench` method, or `TaskFailed`. `code` hashes all else that it depends on.

        What a task remembers goes to the next one with the same code, method and `subject`.
        """
        if self._stopped:
            raise Stopped
        task = encode([method, *arguments])
        key = digest(code, task)
        memory_key = digest("memory", code, method, subject, self._owner)
        if self._cache and subject:
            self._cache.keep(memory_key)
        if self._cache and (known := self._cache.get(key)) is not None:
            return known
        with self._counting:
            self.computed[method] += 1
        earlier = self._memories.get(memory_key) if subject else None
        reply = self._executor.run(encode([task, earlier]))
        if self._stopped:
            raise Stopped
        # A failure is not kept: it may have been the machine's.
        result, memory = result_of(reply)
        if memory and subject and memory != earlier:
            self._memories.put(memory_key, memory)
        if self._cache:
            self._cache.put(key, result)
        return result

    def map(self, work: Callable[[Item], Result], items: Iterable[Item], lookahead: int = 16) -> Iterator[Result]:
        """`work` on many threads, with the results in order. It may call `run`, but not `map`.

        `lookahead` items a slot are begun early: enough that a slow one idles nobody, few enough to bound memory.
        """
        pending: deque[Future[Result]] = deque()
        for item in items:
            pending.append(self._threads.submit(work, item))
            if len(pending) > lookahead * self._executor.slots:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _executor(project: Project, models: Registry, look: bytes, early: Process | None) -> Executor:
    settings = project.settings
    if settings.scheduler:
        from epipress.pipeline.running.cluster import Cluster

        return Cluster(settings.scheduler, models, look, settings.time_limit)
    jobs = settings.jobs or usable_cores()
    if jobs == 1 and not settings.time_limit:
        return InProcess(project.site, look)
    return Pool(project.site, look, settings.time_limit, jobs, early)
