"""Which columns hold counts, and of what."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

from epipress.sources.cells import text_of
from epipress.sources.log import Log, file_names, quote, some
from epipress.sources.numbers import is_missing, is_number
from epipress.sources.spec import COUNT_ROLES
from epipress.sources.spellings import looks_like_date
from epipress.sources.table import Table
from epipress.sources.tracks import Measure
from epipress.sources.vocabulary import (
    BOOKKEEPING,
    Kind,
    Profile,
    count_and_place_in,
    count_in,
    is_date,
    names_a_quantity,
    role_of,
    series_in,
    squash,
    words,
)

UNSAID = ""
"""The name of a measure whose header does not say what is counted."""
MANY_REGIONS = 6


@dataclass(frozen=True)
class CountColumn:
    column: int
    measure: Measure
    place: str | None = None
    """The region that the header names."""


def chosen_counts(table: Table, log: Log) -> list[CountColumn]:
    kinds: dict[str, Kind] = {"new": "new", "total": "cumulative"}
    found = []
    for role in COUNT_ROLES:
        if role in log.source.columns:
            column, (prefix, _, name) = table.column(log.source.columns[role], log), role.rpartition("_")
            header = table.headers[column]
            found.append(CountColumn(column, Measure(name, kinds.get(prefix), quote(header), header, bool(prefix))))
    return found


def find_counts(table: Table, free: list[int], has_places: bool, log: Log) -> list[CountColumn]:
    """The columns that the user names, and those of other series whose headers say what they are."""
    chosen = chosen_counts(table, log)
    free = [column for column in free if column not in {each.column for each in chosen}]
    plain = [
        CountColumn(column, Measure(said[0] or UNSAID, said[1], quote(header), header))
        for column in free
        if (said := count_in(header := table.headers[column])) and _may_hold_counts(table, column)
    ]
    named = [each for each in plain if each.measure.name not in {UNSAID, *(one.measure.name for one in chosen)}]
    if chosen or named:
        found = chosen + _one_of_each(named, table, log)
        _warn_of_unread(found, table, free, log)
        return found
    numeric = [
        column for column in free if _holds_numbers(table, column) and not _is_bookkeeping(table.headers[column])
    ]
    if not has_places and not log.source.region:
        labelled = any(_holds_labels(table, column) for column in free)
        if wide := _by_series_and_region(table, numeric) or _by_region(table, numeric, labelled, log):
            return wide
    if not plain:
        raise _no_counts(table, numeric, log)
    return _one_of_each(plain, table, log)


def _warn_of_unread(found: list[CountColumn], table: Table, free: list[int], log: Log) -> None:
    """Such as "suspected cases", where no other column has cases."""
    for name in [] if log.source.columns.keys() & set(COUNT_ROLES) else ["cases", "deaths"]:
        headers = [table.headers[c] for c in free if series_in(table.headers[c]) == {name} and _holds_numbers(table, c)]
        if headers and not any(each.measure.name == name for each in found):
            option = quote(f"new_{name}={headers[0]}")
            log.warn(f"no {name} were read. To read {some(headers, 3)}, give --column {option} or total_{name}.")


def _is_bookkeeping(header: str) -> bool:
    return bool(BOOKKEEPING.fullmatch(squash(header)) or role_of(header) or is_date(header))


def warn_of_labels(table: Table, free: list[int], log: Log) -> None:
    for header in [table.headers[column] for column in free if _holds_labels(table, column)][:1]:
        log.warn(f"all rows are taken as one region. To split them, give --column {quote(f'region={header}')}.")


def _holds_labels(table: Table, column: int) -> bool:
    """Whether a column sorts the rows into groups by some text other than a date or a series."""
    labels = [text_of(cell) for cell in table.sample(column) if not (is_number(cell) or looks_like_date(cell))]
    grouped = 1 < len(set(labels)) <= len(labels) / 2 and not any(map(count_in, labels))
    return grouped and not _is_bookkeeping(table.headers[column])


def _holds_numbers(table: Table, column: int) -> bool:
    cells = [cell for cell in table.sample(column) if not is_missing(cell)]
    return 2 * sum(map(is_number, cells)) > len(cells)


def _may_hold_counts(table: Table, column: int) -> bool:
    """A column that is named as a count and has anything in it is read, so that what is wrong in it gets said."""
    return any(re.search(r"\d", text_of(cell)) for cell in table.sample(column))


def _one_of_each(columns: list[CountColumn], table: Table, log: Log) -> list[CountColumn]:
    """Of "cases" and "confirmed_cases" the plainer wins, and between equals the user must choose."""
    rivals: dict[tuple[str, Kind | None], list[CountColumn]] = defaultdict(list)
    for each in columns:
        rivals[each.measure.name, each.measure.kind].append(each)
    kept = []
    for (name, kind), group in rivals.items():
        plainest = {f"{prefix}{name or 'value'}" for prefix in ("", "new", "daily", "total", "cumulative")}
        best = [each for each in group if squash(table.headers[each.column]) in plainest] or group
        if any((table.codes[:, each.column] != table.codes[:, best[0].column]).any() for each in best[1:]):
            headers = [table.headers[each.column] for each in best]
            role = {None: "", "new": "new_"}.get(kind, "total_") + (name or "cases")
            remedy = (
                f"Choose with --column {quote(f'{role}={headers[0]}')}"
                if len(set(headers)) > 1
                else "Rename all but one"
            )
            raise log.error(f"several columns could hold the {name or 'counts'}: {some(headers)}. {remedy}.")
        kept.append(best[0])
    return kept


def _by_series_and_region(table: Table, numeric: list[int]) -> list[CountColumn]:
    found = []
    for column in numeric:
        if (said := count_and_place_in(table.headers[column])) and not said[2][:1].isdigit():
            name, kind, place = said
            found.append(CountColumn(column, Measure(name, kind, f"the {kind or ''} {name}".replace("  ", " ")), place))
    return found if len({each.place for each in found}) > 1 and 2 * len(found) > len(numeric) else []


def _by_region(table: Table, numeric: list[int], labelled: bool, log: Log) -> list[CountColumn]:
    """Headers in an unknown language may as well be kinds of count, so they must look like names of places."""
    headers = [table.headers[column] for column in numeric]
    others = [header for header in headers if not count_in(header)]
    if not log.source.series:
        quantities = sum(names_a_quantity(header) or header[:1].isdigit() for header in others)
        english = any(is_date(header) or role_of(header) for header in table.headers)
        capitals = 2 * sum(header[:1].isupper() for header in others) > len(others)
        if (
            labelled
            or len(others) < 2
            or 10 * quantities > len(others)
            or not (english or (capitals and len(others) >= MANY_REGIONS))
        ):
            return []
    elif not others or any(count_in(header) and squash(header) != "total" for header in headers):
        return []
    if not log.source.series:
        log.warn(f"took each column as a region: {some(headers, 4)}. If they are not, name the counts with --column.")
    measure = Measure(UNSAID, None, "the counts")
    return [CountColumn(column, measure, table.headers[column]) for column in numeric]


def _no_counts(table: Table, numeric: list[int], log: Log) -> Exception:
    headers = [table.headers[column] for column in numeric]
    if not headers:
        return log.error(
            f"no column holds counts. The headers are {some(table.headers, 12)}.", table.header_row or None
        )
    wide = '\nIf each column is a region, set series = "cases" for this source.' if len(headers) > 1 else ""
    return log.error(
        f"no header says which column holds the counts. These have numbers: {some(headers, 20)}.\n"
        f'Name one, as in --column "new_cases=HEADER" or --column "total_cases=HEADER".{wide}'
    )


def find_series_column(table: Table, free: list[int], measures: list[Measure], log: Log) -> int | None:
    """The column that says what each row counts, where the headers do not."""
    unsaid = all(measure.name == UNSAID for measure in measures)
    if not unsaid and (len(measures) > 1 or measures[0].name != "cases" or "cases" in " ".join(log.source.columns)):
        return None
    fallback = None
    for column in free:
        cells, _ = table.distinct(column)
        said = {found[0] for cell in cells[:200] if (found := count_in(text_of(cell))) and found[0]}
        headed = role_of(table.headers[column]) == "series"
        if len(said) > 1 or (said and (headed or (unsaid and len(cells) == 1))):
            return column
        if headed and unsaid and fallback is None:
            fallback = column
    return fallback


def measures_by_label(measure: Measure, labels: list[str], header: str, log: Log) -> dict[str, Measure]:
    """What the rows with each label of the series column hold. Those of other things are left out."""
    said = {label: found for label in labels if (found := count_in(label)) and found[0]}
    if not said:
        if len(labels) > 1:
            example = quote(f"{header}={labels[0]}")
            raise log.error(
                f"{quote(header)} has several kinds of row: {some(labels)}. Keep one, as in --where {example}."
            )
        rate = {"rate", "prop", "proportion", "percent", "pct", "per"} & set(words(labels[0]))
        if rate and not log.source.series:
            raise log.error(f"{quote(labels[0])} under {quote(header)} is a rate, not a count. Give a file of counts.")
        kind: Kind | None = "new" if "inc" in words(labels[0]) else "cumulative" if "cum" in words(labels[0]) else None
        name = log.source.series or min(series_in(labels[0]) or [UNSAID])
        return {labels[0]: replace(measure, name=name, kind=measure.kind or kind)}
    if others := [label for label in labels if label not in said]:
        log.warn(f"left out the rows with {some(others)} under {quote(header)}, which are not among the series read.")
    return {
        label: Measure(str(name), measure.kind or kind, f"{measure.label} for {quote(label)}")
        for label, (name, kind) in said.items()
    }


def with_series(measure: Measure, table: Table, profile: Profile | None, log: Log) -> Measure:
    """Where no header says what is counted, the source, the title or the file's name may."""
    if measure.name != UNSAID:
        return measure
    file = file_names([log.source.path])[0]
    spoken = series_in(file) or series_in(table.title)
    if log.source.series or len(spoken) == 1:
        return replace(measure, name=log.source.series or min(spoken))
    if len(spoken) > 1:
        raise log.error(
            f"its name or title speaks of {' and '.join(sorted(spoken))}. "
            f'Set series for this source, as in series = "{min(spoken)}".'
        )
    if not (profile and profile.series):
        log.warn(
            'nothing says what is counted, so it is taken to be cases. If not, set series, as in series = "deaths".'
        )
    return replace(measure, name="cases")
