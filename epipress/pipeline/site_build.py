"""Build one site, or one topic of a site, into its output folder."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from epipress.configuration.project import Project
from epipress.errors import InputError
from epipress.files import digest
from epipress.pipeline.remarks import size_warnings, warn, warn_of_failures
from epipress.pipeline.running.launching import Process, head_start
from epipress.pipeline.shelf import Shelf
from epipress.pipeline.site_files import SiteFiles
from epipress.pipeline.storing import manifest
from epipress.pipeline.storing.cache import Cache
from epipress.pipeline.storing.output import Output


@dataclass(frozen=True)
class Built:
    """What `epipress.build` returns."""

    output: Path
    regions: int
    fitted: int
    """Fits of a model to a region that the cache did not have."""
    failed: int
    """Fits that failed. data/status.csv gives the reasons."""
    broken: tuple[str, ...] = ()
    """The topics that could not be built, and show their last good pages."""

    def __str__(self) -> str:
        failures = f", of which {self.failed:,} failed" if self.failed else ""
        regions = "1 region" if self.regions == 1 else f"{self.regions:,} regions"
        fits = "1 new fit" if self.fitted == 1 else f"{self.fitted:,} new fits"
        return f"Built {regions} with {fits}{failures}: {self.output / 'index.html'}"


Settle = Callable[[], None]
"""Call it once the whole build has succeeded: it adds to the archive, and notes that nothing is left to do."""


def build_site(project: Project, shelf: Shelf) -> tuple[Built, Settle]:
    output = Output(project.output)
    with output.held() as previous:
        cache = Cache(project.cache)
        site_files = SiteFiles(project, shelf)
        # When nothing has changed, no count is parsed and no numerical library imported.
        if previous and (known := cache.get(site_files.fingerprint())):
            checksums, warnings = json.loads(known)
            if output.holds(checksums):
                shelf.confirm(site_files.fetched)
                warn(warnings)
                return Built(project.output, len(previous["regions"]), 0, 0), lambda: None
        with head_start(project.settings) as early:
            return _rebuild(site_files, output, previous, cache, early)


def _rebuild(
    site_files: SiteFiles, output: Output, previous: dict[str, Any] | None, cache: Cache, early: Process | None
) -> tuple[Built, Settle]:
    from epipress.pipeline.assembly import assemble
    from epipress.pipeline.plan import Plan

    project, data = site_files.project, site_files.data
    plan = Plan(project, data)
    regions, data_date = data.selected(data.dataset), str(data.dataset.as_of)
    if not regions:
        raise InputError(f"None of the chosen regions has counts by {data_date}. Choose others, or a later --as-of.")
    warnings = warn(data.warnings())

    # A CI runner keeps its cache but not its output, so the cache remembers the last build too.
    last_key = digest("last build", str(project.config and project.config.resolve()), str(project.output))
    archive = None if data.looks_back else data.archive
    if archive and archive.has_entries:
        last = archive.last_build
    else:
        last = previous or (manifest.parse(cache.get(last_key)) if project.config else None)
    setbacks = manifest.setbacks(last, data_date, data.dataset) if last else []
    if setbacks and project.settings.strict:
        raise InputError(f"{' '.join(setbacks)}\nCheck the sources. If that is meant, build once without --strict.")
    warn(setbacks)

    draft = output.draft()
    assembled = assemble(site_files, plan, regions, cache, draft, early)
    checksums = [fetched.sha256 for _, fetched in data.files]
    record = manifest.describe(project.settings, checksums, data_date, list(plan.models), [each.id for each in regions])
    written = manifest.as_bytes(record | {"files": draft.listed()})
    draft.write({manifest.NAME: written})
    warnings += warn([*assembled.warnings, *size_warnings(draft.size)])
    warn_of_failures(assembled.failures)
    if assembled.failures and project.settings.strict and project.topic:
        # The other topics will be published, and this one's failures must not go out with them.
        raise InputError(f"{len(assembled.failures):,} fits failed, which --strict does not allow.")
    data.shelf.confirm(site_files.fetched)
    output.publish(previous)
    cache.put(last_key, written)
    cache.prune()

    def settle() -> None:
        alone = archive.store(assembled.statements) if archive else True
        if alone and not assembled.failures:
            cache.put(site_files.fingerprint(), json.dumps([draft.checksums, warnings]).encode())

    return Built(project.output, len(regions), assembled.fitted, len(assembled.failures)), settle
