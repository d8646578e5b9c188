"""The call on one date, from the data known on that date. Today's, past weeks' and a backtest's all come from here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from epipress.plugin import Region, Verdict

from . import testing
from .evidence import Evidence, smallness
from .history import Curves
from .negbin import Reports
from .options import GrowthOptions
from .posterior import Diagnostics
from .recent import Recent, is_sharp, last_two
from .solving import Answer, Detail, Job, sample, solve
from .verdicts import DECLINE, TONES, WEAKER, Chances

ENOUGH_CASES = 100
"""With fewer recent cases than this, one cluster looks like a trend."""
LONG_WEEKEND = 3
Doubt = Literal["few_cases", "interrupted", "holiday", "lone_fall"]


class Question(NamedTuple):
    """What a call is made from. `tested` is the region whose tests count."""

    as_of: np.datetime64
    evidence: Evidence
    tested: Region
    detail: Detail


@dataclass(frozen=True, eq=False)
class Call:
    """`chances` is None where there were cases once, but too few lately."""

    as_of: np.datetime64
    code: str
    evidence: Evidence
    chances: Chances | None = None
    curves: Curves | None = None
    doubt: Doubt | None = None
    """Why the verdict is weaker than the chances alone would make it."""
    recent: Recent | None = None
    diagnostics: Diagnostics | None = None

    @property
    def day(self) -> np.datetime64:
        """The day that the estimate is for."""
        return self.last_report + self.evidence.reports.awaited

    @property
    def last_report(self) -> np.datetime64:
        return np.datetime64(int(self.evidence.reports.ends[-1]), "D")

    @property
    def verdict(self) -> Verdict:
        return Verdict(self.as_of, self.code, TONES.get(self.code, "unclear"))

    def trend(self) -> str:
        """Of the last three weeks or reports, for a call by the default method and the fast engine."""
        evidence, recent = self.evidence, self.recent
        if recent is None:
            return str(smallness(evidence.series)["trend"])
        trend = recent.trend(evidence.window, cautious=caution(evidence) is not None)
        before, last, in_doubt = last_two(evidence)
        if trend in ("steady", "unclear", "likely-falling") and is_sharp(before, last):
            return "unclear" if in_doubt else "likely-rising"
        if trend.endswith("falling") and evidence.holiday and not evidence.fell_before:
            return "unclear"
        if trend.endswith("falling") and evidence.lone_fall:
            return "likely-falling" if trend == "falling" else "unclear"
        return trend


def make_calls(
    questions: Sequence[Question],
    options: GrowthOptions,
    rng: np.random.Generator | None = None,
    history: Sequence[Reports] = (),
) -> tuple[list[Call], list[Curves]]:
    """The calls, and curves for the windows of `history`. Only the first call can be sampled, and only with `rng`."""
    jobs = {
        at: Job(each.evidence.window, each.detail, _test_ratio(each.tested, each.evidence))
        for at, each in enumerate(questions)
        if each.evidence.suffices
    }
    answers = {}
    if options.engine == "pyro" and rng is not None and 0 in jobs:
        answers[0] = sample(jobs.pop(0), options.method, options.draws, rng)
    found = solve([*jobs.values(), *(Job(window, "history") for window in history)], options.method)
    answers |= zip(jobs, found, strict=False)
    calls = [_call(each, answers.get(at, Answer()), options.method) for at, each in enumerate(questions)]
    pieces = zip(history, found[len(jobs) :], strict=True)
    return calls, [Curves.of(window.calendar, each.rows) for window, each in pieces if each.rows is not None]


def caution(evidence: Evidence) -> Literal["few_cases", "interrupted"] | None:
    reports, usual = evidence.reports, max(LONG_WEEKEND, evidence.series.periods.cadence)
    if reports.awaited > usual or reports.days[-1] > 2 * usual:
        return "interrupted"
    return "few_cases" if evidence.recent_cases < ENOUGH_CASES else None


def _call(question: Question, answer: Answer, method: str) -> Call:
    evidence = question.evidence
    if answer.chances is None:
        return Call(question.as_of, "few_cases", evidence)
    code, doubt = _judged(evidence, answer.chances, method)
    curves = None if answer.rows is None else Curves.of(evidence.window.calendar, answer.rows)
    return Call(question.as_of, code, evidence, answer.chances, curves, doubt, answer.recent, answer.diagnostics)


def _test_ratio(tested: Region, evidence: Evidence) -> float | None:
    weeks = testing.weeks_to(tested, np.datetime64(int(evidence.reports.ends[-1]), "D"), count=2)
    return weeks.ratio if weeks else None


def _judged(evidence: Evidence, chances: Chances, method: str) -> tuple[str, Doubt | None]:
    code = chances.verdict(method)
    if code in DECLINE and evidence.holiday and not evidence.fell_before:
        return "inconclusive", "holiday"
    if method == "default" and code in WEAKER and (doubt := caution(evidence)):
        return WEAKER[code], doubt
    if method == "default" and code in DECLINE[:2] and evidence.lone_fall:
        return WEAKER[code], "lone_fall"
    return code, None
