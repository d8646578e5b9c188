"""Write a whole site into a draft."""

import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from epipress.counts.regions import Dataset, Region
from epipress.errors import InputError
from epipress.files import digest
from epipress.pipeline.fits import Fits
from epipress.pipeline.plan import Plan
from epipress.pipeline.region_pages import Failure, Harvest, RegionPages, failed
from epipress.pipeline.running.codec import decode, encode
from epipress.pipeline.running.launching import Process
from epipress.pipeline.running.progress import tracked
from epipress.pipeline.running.runner import Runner
from epipress.pipeline.running.tasks import Rows, TaskFailed
from epipress.pipeline.site_files import SiteFiles
from epipress.pipeline.storing.archive.entries import SITE
from epipress.pipeline.storing.cache import Cache
from epipress.pipeline.storing.code_hashes import rendering_code
from epipress.pipeline.storing.output import Draft
from epipress.plugin.reports import Statement
from epipress.site.values import Credit, Page, Site
from epipress.sources.fetching.fetch import is_url, public_name
from epipress.sources.load import least_cases

DAYS_RECALLED = 366


@dataclass(frozen=True)
class Assembled:
    fitted: int
    warnings: list[str]
    failures: list[Failure]
    statements: dict[tuple[str, str], Any]
    """For the archive, by region and model."""


def assemble(
    site_files: SiteFiles, plan: Plan, regions: Sequence[Region], cache: Cache, draft: Draft, early: Process | None
) -> Assembled:
    sites = _sites(site_files, plan)
    look = encode([site_files.theme, sites])
    # Styles and scripts are only copied, by the front page's task, so editing them redraws no figure.
    wording = {name: content for name, content in site_files.theme.items() if not name.startswith("static/")}
    look_code = digest(rendering_code(), encode([list(site_files.theme), wording, sites]))
    dataset, archive = site_files.data.dataset, site_files.data.archive

    def said(region: str, model: str, days: int | None = None) -> list[Statement]:
        return archive.said(region, model, sites[0].as_of, days) if archive else []

    with Runner(site_files.project, plan.registry, look, cache, early) as runner:
        try:
            fits = Fits(plan, runner, dataset, lambda name, region: said(region.id, name, DAYS_RECALLED))
            fits.learn(plan.models, lambda work, among: tracked(runner.map(work, among), "Pooling", len(among)))
            harvests = RegionPages(plan, fits, runner, draft, look_code).write(regions)
            failures = [failure for harvest in harvests.values() for failure in harvest.failures]
            records = _track_records(plan, runner, harvests, failures)
            cards = [harvest.card for harvest in harvests.values()]
            earlier = {site.language: said(SITE, site.language) for site in sites}
            front = runner.run(
                digest(look_code, look), "front", cards, _credits(site_files), records, site_files.map, earlier
            )
        except TaskFailed as error:
            place = f" ({error.place})" if error.place else ""
            raise InputError(error.problem if error.bad_input else f"A page failed: {error.problem}{place}.") from None
    files, warnings, bulletins = decode(front)
    draft.write(files)
    exports = join_rows(rows for harvest in harvests.values() for rows in harvest.exports)
    draft.write({f"data/{name}.csv": content for name, content in exports.items()})
    statements = {(key, name): each for key, harvest in harvests.items() for name, each in harvest.statements.items()}
    statements |= {(SITE, language): each for language, each in bulletins.items()}
    return Assembled(runner.computed["fit"], warnings, failures, statements)


def join_rows(parts: Iterable[Rows]) -> dict[str, bytes]:
    files: dict[str, list[bytes]] = defaultdict(list)
    for part in parts:
        for name, (header, rows) in part.items():
            files[name] += [rows] if files[name] else [header, rows]
    return {name: b"".join(pieces) for name, pieces in files.items()}


def _sites(site_files: SiteFiles, plan: Plan) -> list[Site]:
    settings, whole = site_files.project.settings, site_files.project.whole
    counted = [region.series["cases"] for region in site_files.data.dataset.values() if "cases" in region.series]
    site = Site(
        title=settings.title,
        description=settings.description,
        url=settings.url,
        language=settings.language,
        as_of=site_files.data.dataset.as_of,
        simulated=settings.simulated,
        disease=settings.disease,
        models=list(plan.models),
        has_track_record=any(model.track_record for model in plan.models.values()),
        pages=[Page(name, text) for name, text in site_files.pages.items()],
        languages=settings.languages,
        topic=site_files.project.topic,
        overview_title=whole.settings.title if whole else None,
        overview_languages=whole.settings.languages if whole else (),
        cadence=None if site_files.data.looks_back or settings.simulated else _cadence(site_files.data.dataset),
        archived=site_files.project.archive is not None,
        min_cases=least_cases(settings.min_cases, counted),
        measure=next((series.traits.measure for series in counted if series.traits.measure), None),
    )
    return [replace(site, language=language) for language in settings.languages]


def _cadence(dataset: Dataset) -> int:
    """The usual days between the newest reports, of a spread of the regions."""
    regions = list(dataset.values())[:: 1 + len(dataset) // 10]
    return statistics.median_high(next(iter(region.series.values())).periods.cadence for region in regions)


def _credits(site_files: SiteFiles) -> list[Credit]:
    return [
        Credit(
            file=public_name(source.path).rpartition("/")[2],
            url=public_name(source.path) if is_url(source.path) else None,
            sha256=fetched.sha256,
            credit=source.credit,
            licence=source.licence,
            link=source.link,
            simulated=source.simulated,
        )
        for source, fetched in site_files.data.files
    ]


def _track_records(
    plan: Plan, runner: Runner, harvests: Mapping[str, Harvest], failures: list[Failure]
) -> dict[str, bytes]:
    outcomes = {}
    for name in (name for name, model in plan.models.items() if model.track_record):
        records = {key: harvest.records[name] for key, harvest in harvests.items() if name in harvest.records}
        try:
            outcomes[name] = runner.run(plan.code[name], "track_record", name, records)
        except TaskFailed as error:
            failures.append(Failure(name, "the track record", error))
            outcomes[name] = failed(error)
    return outcomes
