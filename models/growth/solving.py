"""Fit windows, all at once as that costs less, and boil each posterior down to what is asked of it."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from epipress.plugin import Floats, remember_each

from . import laplace, published
from .history import rows_of
from .negbin import Reports
from .posterior import Diagnostics, Posterior
from .recent import Recent
from .verdicts import Chances

Detail = Literal["chances", "trend", "curves", "history"]
"""Each of the first three adds to the one before. The last is rough curves alone."""


class Job(NamedTuple):
    window: Reports
    detail: Detail
    test_ratio: float | None = None


class Answer(NamedTuple):
    chances: Chances | None = None
    recent: Recent | None = None
    rows: Floats | None = None
    """Of `Curves`."""
    diagnostics: Diagnostics | None = None


def solve(jobs: Sequence[Job], method: str) -> list[Answer]:
    """By the fast engine. A window is not fitted again if a recent build saw the same reports."""
    found = remember_each(_answers, [(method, job.detail, job.test_ratio, *job.window.values()) for job in jobs])
    return [
        Answer(chances and Chances(*chances), recent and Recent(*recent), rows) for chances, recent, rows, _ in found
    ]


def sample(job: Job, method: str, draws: int, rng: np.random.Generator) -> Answer:
    from . import nuts

    model = nuts.sample_published if method == "published" else nuts.sample_default
    return _answer(job, model(job.window, draws, rng))


def _answers(asked: list[tuple[Any, ...]]) -> list[Answer]:
    """All that are asked at once are of one method."""
    jobs = [Job(Reports(*each[3:]), *each[1:3]) for each in asked]
    if any(each[0] == "published" for each in asked):
        return [_answer(job, published.fit(job.window)) for job in jobs]
    wanted = [
        laplace.Wanted(window, laplace.LAST_DAY if detail in ("chances", "trend") else slice(None), detail == "history")
        for window, detail, _ in jobs
    ]
    return list(map(_answer, jobs, laplace.fit_each(wanted)))


def _answer(job: Job, posterior: Posterior) -> Answer:
    if job.detail == "history":
        return Answer(rows=rows_of(posterior))
    recent = Recent.of(posterior.change) if job.detail != "chances" and posterior.change else None
    rows = rows_of(posterior) if job.detail == "curves" else None
    return Answer(Chances.of(posterior.rate, job.test_ratio), recent, rows, posterior.diagnostics)
