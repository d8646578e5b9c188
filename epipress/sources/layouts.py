"""From a table in any layout to tracks: long, wide by date, by region or by series and region, or a side table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from epipress.arrays import Floats, Ints
from epipress.counts.names import Place
from epipress.sources import count_columns, date_columns, limits
from epipress.sources.cells import text_of
from epipress.sources.count_columns import UNSAID, CountColumn
from epipress.sources.dates import Calendar
from epipress.sources.facts import find_fact_columns, read_fact
from epipress.sources.log import Log, quote, some
from epipress.sources.numbers import is_number
from epipress.sources.place_columns import Namer, PlaceColumns, codes_of_places, find_place_columns, places_of_rows
from epipress.sources.table import Table
from epipress.sources.tracks import UNDATED, Measure, Track, one_report_a_date
from epipress.sources.vocabulary import Profile, count_in


@dataclass
class Layout:
    """Reads one table. `used` collects the columns that have a role, and `codes` the places' codes."""

    table: Table
    profile: Profile | None
    namer: Namer
    log: Log
    used: set[int] = field(default_factory=set)
    codes: dict[Place, list[str]] = field(default_factory=dict)

    def tracks(self) -> list[Track]:
        table, log = self.table, self.log
        headed = [] if {"date", "week"} & log.source.columns.keys() else date_columns.find_date_headers(table, log)
        # A header such as 44256 may be a spreadsheet's date, or a county's code.
        plainly_wide = sum(not is_number(table.headers[column]) for column in headed) > 1
        dates = {} if plainly_wide else date_columns.find_date_columns(table, log)
        if dates:
            shape, tracks = self._by_row(dates)
        elif headed:
            shape, tracks = "a column for each date", self._by_date(headed)
        else:
            shape, tracks = "side table", self._side_table()
        log.understood["Layout"] = f"{self.profile.name} ({shape})" if self.profile and (dates or headed) else shape
        if unused := [header for column, header in enumerate(table.headers) if header and column not in self.used]:
            log.understood["Not read"] = some(unused, 8)
        return one_report_a_date(tracks, self.table, self.used, log)

    def _free(self) -> list[int]:
        return [column for column in range(len(self.table.headers)) if column not in self.used]

    def _by_row(self, dates: dict[str, int]) -> tuple[str, list[Track]]:
        log = self.log
        self.used |= set(dates.values())
        version = self.table.with_role("as_of")
        version = None if version in self.used else version
        facts = find_fact_columns(self.table, False, log)
        self.used |= {*facts.values(), *([] if version is None else [version])}
        chosen = {each.column for each in count_columns.chosen_counts(self.table, log)}
        where = self._place_columns(chosen)
        counts = count_columns.find_counts(self.table, self._free(), bool(where.names), log)
        columns = [each.column for each in counts]
        self.used |= set(columns)
        self.table = date_columns.dated_rows(self.table, dates, columns, log)
        labels, label_of, measures = self._measures([each.measure for each in counts])
        table = self.table

        wide = counts[0].place is not None
        places, which = (
            places_of_rows(table, where, self.namer) if not wide else ([], np.zeros(len(table.rows), np.int64))
        )
        headed = self.namer.places([[each.place or ""] for each in counts]) if wide else []
        self.codes = {} if wide else codes_of_places(table, where.codes, places, which)
        # Dates can be followed from year to year unless each region starts them again.
        in_sequence = len(places) <= 1 or np.count_nonzero(np.diff(which)) > 2 * len(places)
        calendar = date_columns.calendar_of_rows(table, dates, bool(in_sequence), log)
        self._describe(
            calendar, " and ".join(quote(table.headers[c]) for c in dates.values()), len(places) + len(set(headed))
        )
        issued = None if version is None else date_columns.versions(table, version, log)
        if wide:
            log.understood["Regions from"] = f"the headers, such as {quote(table.headers[columns[-1]])}"
        elif not where.names and not log.source.region:
            count_columns.warn_of_labels(table, self._free(), log)

        def track(place: Place, measure: Measure, values: Floats, rows: Ints) -> Track:
            versions = None if issued is None else issued[rows]
            return Track(place, measure, calendar.ends[rows], calendar.days[rows], values[rows], rows, versions)

        numbers = self._counts(columns)
        figures = {} if wide else {name: read_fact(table, name, column, log) for name, column in facts.items()}
        tracks = []
        for rows in _groups(which * len(labels) + label_of):
            label = labels[label_of[rows[0]]]
            for index, count in enumerate(counts):
                place = headed[index] if wide else places[which[rows[0]]]
                tracks.append(track(place, measures[count.measure][label], numbers[:, index], rows))
        for rows in _groups(which) if figures else ():
            if len(labels) > 1:
                rows = rows[label_of[rows] == label_of[rows[0]]]
            tracks += [
                track(places[which[rows[0]]], Measure(name, None, name), figures[name], rows) for name in figures
            ]
        return _shape(counts), tracks

    def _by_date(self, columns: list[int]) -> list[Track]:
        log = self.log
        facts = find_fact_columns(self.table, False, log)
        self.used |= {*columns, *facts.values()}
        self.table = _without_notes(self.table, columns)
        unsaid = Measure(UNSAID, None, "the counts")
        labels, label_of, measures = self._measures([unsaid])
        table, where = self.table, self._place_columns(set(), or_first_text=True)
        places, which = places_of_rows(table, where, self.namer)
        self.codes = codes_of_places(table, where.codes, places, which)
        calendar = date_columns.calendar_of_headers(table, columns, log)
        self._describe(calendar, "the headers", len(places))
        numbers = self._counts(columns)
        tracks = [
            Track(
                places[which[row]],
                measures[unsaid][labels[label]],
                calendar.ends,
                calendar.days,
                numbers[row],
                np.broadcast_to(row, len(columns)),
            )
            for row, label in enumerate(label_of)
        ]
        return tracks + list(self._undated(facts, places, which, np.flatnonzero(label_of == label_of[0])))

    def _side_table(self) -> list[Track]:
        log = self.log
        facts = find_fact_columns(self.table, True, log)
        if (
            not facts
            or count_columns.chosen_counts(self.table, log)
            or any((count_in(h) or [None])[0] for h in self.table.headers)
        ):
            raise log.error(
                f"no column holds dates, and no header is one. The headers are {some(self.table.headers, 12)}.\n"
                'Name the column with --column "date=HEADER". For a side table, name population or death_rate instead.'
            )
        self.used |= set(facts.values())
        self.table = _without_notes(self.table, list(facts.values()))
        where = self._place_columns(set(), or_first_text=True)
        places, which = places_of_rows(self.table, where, self.namer)
        self.codes = codes_of_places(self.table, where.codes, places, which)
        return list(self._undated(facts, places, which, np.arange(len(which))))

    def _undated(self, facts: dict[str, int], places: list[Place], which: Ints, rows: Ints) -> Iterator[Track]:
        dates, days = np.array([UNDATED]), np.zeros(1, np.int64)
        for name, column in facts.items():
            values, measure = read_fact(self.table, name, column, self.log), Measure(name, None, name)
            for row in rows[:, None]:
                yield Track(places[which[row[0]]], measure, dates, days, values[row], row)

    def _place_columns(self, taken: set[int], or_first_text: bool = False) -> PlaceColumns:
        table = self.table
        where = find_place_columns(table, self.used | taken, self.log)
        if or_first_text and not where.names and not self.log.source.region:
            texts = [column for column in self._free() if not all(map(is_number, table.sample(column)))]
            where = PlaceColumns(texts[:1], where.codes)
        self.used |= {*where.names, *where.codes}
        for topic, columns, between in (("Regions from", where.names, " > "), ("Codes from", where.codes, ", ")):
            if columns:
                self.log.understood[topic] = between.join(quote(table.headers[column]) for column in columns)
        return where

    def _measures(self, measures: list[Measure]) -> tuple[list[str], Ints, dict[Measure, dict[str, Measure]]]:
        """The labels of the series column, which of them each row has, and what each measure is under each."""
        log, measures = self.log, list(dict.fromkeys(measures))
        column = count_columns.find_series_column(self.table, self._free(), measures, log)
        meanings = {measure: {"": measure} for measure in measures}
        if column is not None:
            self.used.add(column)
            cells, which = self.table.distinct(column)
            texts, header = [text_of(cell) for cell in cells], self.table.headers[column]
            meanings = {
                each: count_columns.measures_by_label(each, sorted(set(texts)), header, log) for each in measures
            }
            self.table = self.table.keep(np.array([text in meanings[measures[0]] for text in texts])[which])
        combinations, label_of = self.table.combinations([] if column is None else [column])
        named = {
            measure: {
                label: count_columns.with_series(each, self.table, self.profile, log) for label, each in its.items()
            }
            for measure, its in meanings.items()
        }
        return ["".join(combination) for combination in combinations], label_of, named

    def _counts(self, columns: list[int]) -> Floats:
        numbers = self.table.numbers(columns, self.log)
        fractions = np.abs(numbers - np.rint(numbers)) > 1e-6
        if fractions.any():
            row, column = np.unravel_index(fractions.argmax(), fractions.shape)
            header, source = self.table.headers[columns[column]], self.log.source
            problem = (
                f"{int(fractions.sum()):,} counts are not whole numbers, such as {numbers[row, column]:g} under "
                f"{quote(header)} in row {self.table.rows[row]}. Rates and averages make the intervals wrong."
            )
            said = source.series or any((count_in(self.table.headers[c]) or [None])[0] for c in columns)
            if 2 * fractions.sum() > np.sum(numbers > 0) and not (
                said or count_columns.chosen_counts(self.table, self.log)
            ):
                raise self.log.error(f'{problem}\nGive a file of counts, or, to use these, set series = "cases".')
            self.log.warn(problem)
        return numbers

    def _describe(self, calendar: Calendar, origin: str, regions: int) -> None:
        span = int((calendar.ends.max() - calendar.ends.min()).astype(np.int64)) + 1
        if regions * span > limits.MOST_REGION_DAYS:
            raise self.log.error(
                f"{regions:,} regions over {span:,} days are over the limit of {limits.MOST_REGION_DAYS:,} regions "
                "times days. Keep only the regions or dates you need."
            )
        self.log.understood["Dates from"] = f"{origin}; {calendar.description}"


def _groups(keys: Ints) -> list[Ints]:
    """The rows that share each key."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


def _shape(counts: list[CountColumn]) -> str:
    if counts[0].place is None:
        return "long"
    return "a column for each region" if counts[0].measure.name == UNSAID else "a column for each series and region"


def _without_notes(table: Table, columns: list[int]) -> Table:
    """Without rows that have nothing in `columns` or repeat the header, and units above the numbers or notes below."""
    keep = table.codes[:, columns].any(axis=1)
    for from_the_edge in (range(len(keep)), reversed(range(len(keep)))):
        for row in from_the_edge:
            if any(re.search(r"\d", table.text(row, column)) for column in columns):
                break
            keep[row] = False
    repeats = [code for code in set(table.codes[:, 0].tolist()) if text_of(table.cells[code]) == table.headers[0] != ""]
    keep &= ~np.isin(table.codes[:, 0], repeats)
    return table.keep(keep) if keep.any() else table
