"""The work that a build is made of. A task is a method of `Workbench` and its arguments, as bytes."""

import traceback
from collections import ChainMap
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epipress.configuration.diseases import Disease
from epipress.counts.periods import Periods
from epipress.counts.regions import Region
from epipress.counts.sharing import sharing_cleanings
from epipress.errors import InputError, NotApplicable, Withheld
from epipress.pipeline.running import fitting
from epipress.pipeline.running.codec import decode, encode
from epipress.pipeline.running.registry import Registry
from epipress.pipeline.topics.digests import digest_file
from epipress.plugin.contract import Context
from epipress.plugin.memory import remembering
from epipress.plugin.reports import Outcome, Report, Statement, Table
from epipress.site.values import Card, Files, Place, Section

if TYPE_CHECKING:
    from epipress.site.render import Renderer

DONE, FAILED = b"+", b"-"
RUNS_REMEMBERED = 8
"""Track records look back whole weeks, so with daily data a past fit is next asked for seven builds later."""
Rows = dict[str, tuple[bytes, bytes]]
"""The header and the rows of CSV files, by name."""


class TaskFailed(Exception):
    """`problem` may be published. `place` is for the person who runs the build."""

    def __init__(self, problem: str, place: str = "", bad_input: bool = False) -> None:
        super().__init__(problem)
        self.problem, self.place, self.bad_input = problem, place, bad_input

    def reply(self) -> bytes:
        return FAILED + encode([self.problem, self.place, self.bad_input])


def result_of(reply: bytes) -> tuple[bytes, bytes]:
    """The result, and what the task remembered."""
    if reply.startswith(FAILED):
        raise TaskFailed(*decode(reply[1:]))
    result, memory = decode(reply[1:])
    return result, memory


class Workbench:
    """What a worker sets up once: the models, and from `look` (the theme, and the site in each language) renderers."""

    def __init__(self, site_folder: Path | None, look: bytes) -> None:
        self._models = Registry(site_folder)
        self._look = look
        self._cleanings: dict[Hashable, Periods] = {}

    def run(self, task: bytes) -> bytes:
        """`task` is the encoded call and what its last runs remembered. So is the reply, with the result."""
        try:
            call, earlier = decode(task)
            method, *arguments = decode(call)
            runs: list[dict[str, bytes]] = decode(earlier) if earlier else []
            with remembering(ChainMap(*runs)) as used, sharing_cleanings(self._cleanings):
                result = encode(getattr(self, method)(*arguments))
            unused = ({key: each for key, each in run.items() if key not in used} for run in runs)
            memory = [used, *unused][:RUNS_REMEMBERED]
            return DONE + encode([result, encode(memory) if used else b""])
        except InputError as error:
            return TaskFailed(str(error), bad_input=True).reply()
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            frame = ([frame for frame in frames if "models" in Path(frame.filename).parts] or frames)[-1]
            return TaskFailed(f"{type(error).__name__}: {error}", f"{frame.filename}, line {frame.lineno}").reply()

    @cached_property
    def _renderers(self) -> dict[str, "Renderer"]:
        """By the folder that each one's files go in: the site's own language first, and then its translations."""
        from epipress.site.render import Renderer

        theme, sites = decode(self._look)
        return {site.folder: Renderer(theme, site) for site in sites}

    def prepare(self, name: str, options: Mapping[str, Any], region: Region, given: Mapping[str, bytes]) -> Any:
        model = self._models[name]
        return fitting.prepare(model, region, model.options(**options), _results(given))

    def pool(self, name: str, options: Mapping[str, Any], prepared: Mapping[str, bytes]) -> Any:
        model = self._models[name]
        lessons = {region_id: decode(content) for region_id, content in prepared.items()}
        known = {region_id: lesson for region_id, lesson in lessons.items() if lesson is not None}
        return model.pool(known, model.options(**options)) if model.pool else None

    def estimate(self, name: str, *call: Any) -> Outcome:
        estimate = self._models[name].estimate
        assert estimate is not None
        try:
            return Outcome("ok", estimate=estimate(*self._arguments(name, *call)))
        except Withheld as withheld:
            return Outcome.of(withheld)

    def fit(self, name: str, *call: Any) -> Outcome:
        try:
            return Outcome("ok", fitting.checked(self._models[name].fit(*self._arguments(name, *call))))
        except Withheld as withheld:
            return Outcome.of(withheld)

    def backtest(self, name: str, *call: Any) -> Rows:
        backtest = self._models[name].backtest
        try:
            return _rows(backtest(*self._arguments(name, *call)) if backtest else ())
        except Withheld:
            return {}

    def _arguments(
        self,
        name: str,
        options: Mapping[str, Any],
        family: Sequence[Region],
        disease: Disease,
        given: Mapping[str, bytes],
        prepared: bytes,
        pooled: bytes,
        estimated: bytes | None,
        said: Sequence[Statement],
    ) -> tuple[Region, Any, Context]:
        own: Outcome = decode(estimated) if estimated else Outcome("ok")
        if own.status != "ok":
            raise (Withheld if own.applies else NotApplicable)(own.reason, **own.facts)
        region, learnt = fitting.among(family), {"prepared": decode(prepared), "pooled": decode(pooled)}
        context = fitting.context(
            name, region, disease, estimate=own.estimate, given=_results(given), said=said, **learnt
        )
        return region, self._models[name].options(**options), context

    def track_record(self, name: str, records: Mapping[str, bytes]) -> Outcome:
        summarise = self._models[name].track_record
        assert summarise is not None
        try:
            return Outcome("ok", summarise({region_id: decode(record) for region_id, record in records.items()}))
        except Withheld as withheld:
            return Outcome.of(withheld)

    def section(self, place: Place, name: str, fitted: bytes) -> tuple[Files, bytes, str, Rows, bytes | None, Any]:
        """The files, the section in each language, its status, and the report's exports, record and statement."""
        outcome: Outcome = decode(fitted)
        sections = [renderer.section(place, name, outcome) for renderer in self._renderers.values()]
        report = outcome.report or Report()
        return (
            self._placed([section.files for section in sections]),
            encode([replace(section, files={}) for section in sections]),
            sections[0].status,
            _rows(report.exports),
            encode(report.record) if report.record else None,
            report.statement,
        )

    def page(
        self, region: Region, rendered: Sequence[bytes], ancestors: Sequence[Place], children: Sequence[bytes]
    ) -> tuple[Files, bytes]:
        """The page's files, and the region's card in each language."""
        sections: list[list[Section]] = [decode(section) for section in rendered]
        below: list[list[Card]] = [decode(child) for child in children]
        files, cards = [], []
        for turn, renderer in enumerate(self._renderers.values()):
            own = [each[turn] for each in sections]
            files.append(renderer.region(region, own, ancestors, [each[turn] for each in below]))
            cards.append(renderer.card(region, own))
        return self._placed(files), encode(cards)

    def front(
        self,
        cards: Sequence[bytes],
        credits: Any,
        track_records: Mapping[str, bytes],
        boundaries: dict[str, Any] | None,
        said: Mapping[str, Sequence[Statement]],
    ) -> tuple[Files, list[str], dict[str, Any]]:
        """The files, warnings, and the site's statement. That and `said` are by language."""
        from epipress.site.maps import MapSource

        outcomes = {name: decode(outcome) for name, outcome in track_records.items()}
        source = MapSource(**boundaries) if boundaries else None
        everyone: list[list[Card]] = [decode(card) for card in cards]
        files, warnings, statements = [], [], {}
        for turn, renderer in enumerate(self._renderers.values()):
            own, language = [each[turn] for each in everyone], renderer.site.language
            earlier = said.get(language, ())
            written, noted = renderer.front(own, credits, outcomes, source, earlier)
            if renderer.site.topic:
                written |= digest_file(renderer.site, renderer.digest(own, earlier))
            files.append(written)
            warnings += noted
            statements[language] = renderer.statement(own, earlier)
        return self._placed(files), list(dict.fromkeys(warnings)), statements

    def _placed(self, files: Sequence[Files]) -> Files:
        pairs = zip(self._renderers, files, strict=True)
        return {folder + path: content for folder, its in pairs for path, content in its.items()}


def _results(given: Mapping[str, bytes]) -> dict[str, Any]:
    return fitting.results({name: decode(outcome) for name, outcome in given.items()})


def _rows(tables: Sequence[Table]) -> Rows:
    from epipress.site.csvs import table_csv

    parts = {table.name: table_csv(table).partition(b"\n") for table in tables}
    return {name: (header + newline, rows) for name, (header, newline, rows) in parts.items()}
