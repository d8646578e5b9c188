"""The calls of the last twelve weeks or months: those that the site published, or else remade from what was known."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from epipress.plugin import Dates, Region, Statement, Verdict, Withheld

from .calls import Call, Question
from .evidence import Late, gather, is_monthly
from .negbin import WEEK
from .solving import Detail
from .verdicts import TONES

PAST_CALLS = 12
NEAR = 3
"""A site that did not build on a past date may have done so up to this many days before."""
READ = ("cases", "tests")
Basis = Literal["published", "as_stood", "revised"]


class Past(NamedTuple):
    as_of: np.datetime64
    day: np.datetime64
    """The day that the estimate was for."""
    code: str
    p_growing: float | None
    basis: Basis
    trend: str | None = None
    """Known for the latest alone, unless published."""

    @property
    def verdict(self) -> Verdict:
        return Verdict(self.as_of, self.code, TONES.get(self.code, "unclear"))


def statement(call: Call, trend: str | None) -> dict[str, Any]:
    """What the archive keeps of today's call."""
    chance = call.chances.growing if call.chances else None
    return {"day": str(call.day), "verdict": call.code, "p_growing": chance, "trend": trend}


def past_questions(
    region: Region, method: str, nowcast: Mapping[str, Any] | None, said: Sequence[Statement]
) -> tuple[list[Past], dict[np.datetime64, tuple[Question, Basis]]]:
    """The calls that were published, and by date what the others are to be remade from."""
    calls, questions, days = [], {}, _dates(region)
    for day in days:
        near = [each for each in said if day - NEAR <= each.date <= day and "verdict" in each.values]
        if near:
            told = near[-1].values
            calls.append(
                Past(day, np.datetime64(told["day"]), told["verdict"], told["p_growing"], "published", told["trend"])
            )
            continue
        try:
            questions[day] = _question(region, day, method, nowcast, latest=bool(day == days[-1]))
        except Withheld:
            continue
    return calls, questions


def remade(questions: Mapping[np.datetime64, tuple[Question, Basis]], calls: Sequence[Call]) -> Iterator[Past]:
    for (day, (question, basis)), call in zip(questions.items(), calls, strict=True):
        chance = call.chances.growing if call.chances else None
        yield Past(day, call.day, call.code, chance, basis, call.trend() if question.detail == "trend" else None)


def _dates(region: Region) -> Dates:
    cases = region.series["cases"]
    if is_monthly(cases):
        return cases.dates[cases.dates < region.as_of][-PAST_CALLS:]
    days = region.as_of - WEEK * np.arange(PAST_CALLS, 0, -1)
    return np.asarray(days[days >= cases.dates[0]])


def _question(
    region: Region, day: np.datetime64, method: str, nowcast: Mapping[str, Any] | None, latest: bool
) -> tuple[Question, Basis]:
    then = _as_first_seen(region, day)
    if "cases" not in then.series:
        raise Withheld("no_series", series="cases")
    cases, late = then.series["cases"], None
    if nowcast and cases.versions is not None:
        late = next((Late.of(each) for each in nowcast["weeks_ago"] if each["through"] == cases.as_of), None)
        if late is None:
            unfilled = replace(cases, versions=None, traits=replace(cases.traits, by_event=True))
            then = replace(then, series={**then.series, "cases": unfilled})
    tested, above = then, region.parent
    while above and "tests" not in tested.series:
        tested, above = _as_first_seen(above, day) if "tests" in above.series else tested, above.parent
    detail: Detail = "trend" if latest and method == "default" else "chances"
    question = Question(then.as_of, gather(then, method, late), tested, detail)
    return question, "revised" if cases.versions is None else "as_stood"


def _as_first_seen(region: Region, day: np.datetime64) -> Region:
    if region.outcomes or region.series.keys() - READ:
        region = replace(
            region, series={name: region.series[name] for name in READ if name in region.series}, outcomes={}
        )
    return region.first_seen(day)
