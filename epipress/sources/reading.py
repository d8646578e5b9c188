"""One source, read."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from epipress.counts.history import History
from epipress.counts.names import GROUP, UNASSIGNED, WHOLE, Place, same
from epipress.counts.tree import FACTS, Node
from epipress.errors import suggest
from epipress.sources.formats import read_rows
from epipress.sources.kinds import settle_kinds
from epipress.sources.layouts import Layout
from epipress.sources.log import Log, quote, some
from epipress.sources.place_columns import Namer
from epipress.sources.table import Table, make_table
from epipress.sources.tracks import Track
from epipress.sources.unpack import read_bytes
from epipress.sources.vocabulary import PROFILES, squash

CLOSE_TO_SUM = 0.02


@dataclass
class Reading:
    log: Log
    nodes: dict[Place, Node] = field(default_factory=dict)
    """With every parent."""

    @property
    def has_counts(self) -> bool:
        return any(node.histories for node in self.nodes.values())

    def node(self, place: Place) -> Node:
        if place not in self.nodes:
            if len(place) > 1:
                self.node(place[:-1])
            self.nodes[place] = Node(place[-1])
        return self.nodes[place]


def open_table(file: Path, log: Log) -> Table:
    return make_table(read_rows(read_bytes(file, log), log), log)


def read_table(table: Table, label: str, aliases: Mapping[str, str], log: Log) -> Reading:
    """`label` is what a page may call the source."""
    headers = set(map(squash, table.headers))
    profile = next((profile for profile in PROFILES if profile.headers <= headers), None)
    namer = Namer(aliases, log)
    layout = Layout(table.where(log), profile, namer, log)
    tracks = layout.tracks()
    if not tracks:
        raise log.error("every count in it is blank. Check that the export finished.")
    if namer.named_as_parent:
        tracks = _namesake_of_parent(tracks, log)
    cumulative = settle_kinds(tracks, profile, log)

    reading = Reading(log)
    pairs: dict[tuple[Place, str], dict[bool, Track]] = defaultdict(dict)
    # Of two columns of one kind, the one whose header says so comes last, and wins.
    for track in sorted(
        tracks,
        key=lambda track: (
            track.measure.chosen,
            track.measure.kind not in (None, "total"),
            track.measure.kind is not None,
        ),
    ):
        if track.measure.name in FACTS:
            changes = np.append(True, np.diff(track.values) != 0)
            reading.node(track.place).facts[track.measure.name] = track.dates[changes], track.values[changes]
            continue
        pair, kind = pairs[track.place, track.measure.name], cumulative[track.measure]
        if kind in pair:
            rival = pair[kind].measure
            if rival.kind == track.measure.kind:
                raise log.error(
                    f"{rival.label} and {track.measure.label} are both {rival.name}. Keep one with --where."
                )
            log.warn(f"{rival.label} and {track.measure.label} look like one kind of count. Only the second is read.")
        pair[kind] = track
    for (place, name), pair in pairs.items():
        reading.node(place).histories[name] = [_history(name, label, pair.get(False), pair.get(True))]
    for place, node in reading.nodes.items():
        node.codes = layout.codes.get(place, [])
        node.other_names = sorted(namer.former.get(place, ()))
    _mark_non_places(reading, namer, bool(profile and profile.name == "hubverse"))
    if damaged := [node.name for node in reading.nodes.values() if "\ufffd" in node.name]:
        log.warn(
            f"letters were lost from {some(damaged, 3)} before the file was saved. Mend the names under [aliases]."
        )
    return reading


def _history(name: str, label: str, new: Track | None, total: Track | None) -> History:
    given = [track for track in (new, total) if track is not None]
    keys, first = np.unique(np.concatenate([track.keys() for track in given]), return_index=True)
    values = np.full((2, len(keys)), np.nan)
    for row, track in zip(values, (new, total), strict=True):
        if track is not None:
            row[np.searchsorted(keys, track.keys()) if len(given) > 1 else slice(None)] = track.values
    dates, days = (np.concatenate([getattr(track, part) for track in given])[first] for part in ("dates", "days"))
    issued = [track.issued for track in given if track.issued is not None]
    return History(name, label, dates, days, values[0], values[1], np.concatenate(issued)[first] if issued else None)


def _namesake_of_parent(tracks: list[Track], log: Log) -> list[Track]:
    """A row named as the source's parent is its own, unless it is too small for that, as a capital's would be."""
    top, measure = tracks[0].place[:1], tracks[0].measure
    sizes = {track.place: track.values.sum() for track in tracks if track.measure == measure and len(track.place) <= 2}
    if measure.name == "death_rate" or top not in sizes or sizes[top] >= 0.8 * (sum(sizes.values()) - sizes[top]):
        return tracks
    log.warn(f"the rows for {quote(top[0])} hold less than the others together, so they are taken as a part of it.")
    return [replace(track, place=top * 2) if track.place == top else track for track in tracks]


def _mark_non_places(reading: Reading, namer: Namer, is_hub: bool) -> None:
    log, source = reading.log, reading.log.source
    names = {same(name): name for node in reading.nodes.values() for name in (node.name, *node.other_names)}
    for key in ("unassigned", "aggregates"):
        for name in filter(None, getattr(source, key)):
            if same(name) not in names:
                log.warn(f"{key} lists {quote(name)}, but no region is called that. {suggest(name, names.values())}")
    unassigned, aggregates = set(map(same, source.unassigned)), set(map(same, source.aggregates))
    families: dict[Place, list[Node]] = defaultdict(list)
    for place, node in reading.nodes.items():
        known_as, name = set(map(same, (node.name, *node.other_names))), same(node.name)
        other = len(place) > 1 and re.fullmatch("others?", name)
        node.unassigned = bool(known_as & unassigned or UNASSIGNED.fullmatch(name) or other)
        group = len(place) == 1 and (GROUP.fullmatch(name) or WHOLE.fullmatch(name) or (is_hub and "US" in node.codes))
        node.aggregate = bool(known_as & aggregates or (group and sum(len(each) == 1 for each in reading.nodes) > 1))
        if node.histories and not node.aggregate:
            families[place[:-1]].append(node)
    for family in families.values():
        if (whole := _sum_of_the_rest(family)) is not None:
            whole.aggregate = True
            log.warn(
                f"{quote(whole.name)} is the sum of the regions beside it, so it is not ranked or added with them."
            )


def _sum_of_the_rest(family: list[Node]) -> Node | None:
    """A total under any name, in any language, gives itself away by matching the others' sum on every date."""
    name = next(iter(family[0].histories))
    members = [
        (node, series) for node in family if name in node.histories and (series := node.histories[name][0].on(None))
    ]
    if len(members) < 3:
        return None
    node, largest = max(members, key=lambda member: member[1].total[-1])
    others = [series for other, series in members if other is not node]
    if abs(sum(series.total[-1] for series in others) - largest.total[-1]) > 5 * CLOSE_TO_SUM * largest.total[-1]:
        return None
    rest = sum(np.append(0, each.total)[np.searchsorted(each.dates, largest.dates, side="right")] for each in others)
    varied = len(np.unique(largest.new[1:])) >= 4
    # With few regions, only an exact match is more than chance.
    slack = CLOSE_TO_SUM if len(others) >= 5 else 0
    exact_enough = np.abs(np.diff(rest - largest.total, prepend=0)).sum() <= slack * np.abs(largest.new).sum()
    return node if varied and exact_enough else None
