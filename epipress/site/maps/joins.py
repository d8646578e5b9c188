"""Which region each feature is.

A name means little alone (Georgia is a country and a state), so a file is joined to one level of the tree of
regions: the one that it fits best.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

from epipress.errors import InputError, suggest
from epipress.site.maps.boundaries import Feature
from epipress.site.maps.values import MapSource
from epipress.site.values import Card

Matches: TypeAlias = dict[int, str]
"""Region ids by the index of the feature."""
Column: TypeAlias = dict[int, str]
"""One property's values, folded, by the index of the feature."""

WHOLE_NUMBER = re.compile(r"0*(\d+)(\.0*)?")
CODE = re.compile(r"[a-z]{1,3}|\d+")
AGREEMENT = 0.95


@dataclass(frozen=True, eq=False)
class Join:
    features: Sequence[Feature]
    region_ids: Sequence[str | None]
    unmatched_regions: Sequence[str]


@lru_cache(maxsize=1 << 16)
def fold(label: str) -> str:
    """Without case, accents, spaces and punctuation, or a number's leading zeros."""
    if number := WHOLE_NUMBER.fullmatch(label.strip()):
        return number[1]
    letters = unicodedata.normalize("NFKD", label.casefold().replace("&", "and"))
    # Marks from U+0370 on are vowels and the like, which tell names apart.
    kept = (c for c in letters if c.isalnum() or (unicodedata.category(c)[0] == "M" and c >= "\u0370"))
    # Many files say -99 for no code.
    return "" if label.strip() == "-99" else "".join(kept)


def best_join(source: MapSource, layers: Sequence[Sequence[Feature]], cards: Sequence[Card]) -> Join:
    _check(source, [feature for features in layers for feature in features])
    cards = sorted((card for card in cards if not card.aggregate), key=lambda card: card.place.id)
    joins = [_join_layer(source, features, cards) for features in layers]
    return max(joins, key=lambda join: len(set(join.region_ids) - {None}))


def _check(source: MapSource, features: Sequence[Feature]) -> None:
    keys = {key for feature in features for key in feature.labels}
    if source.key is not None and source.key not in keys:
        raise InputError(f'{source.name}: no feature has the property "{source.key}". {suggest(source.key, keys)}')
    labels = {fold(label) for feature in features for label in feature.labels.values()} - {""}
    for name in source.names:
        if fold(name) not in labels:
            nearest = suggest(name, {feature.name for feature in features})
            raise InputError(f'[map.names] has "{name}", but no feature of {source.name} is called that. {nearest}')


def _join_layer(source: MapSource, features: Sequence[Feature], cards: Sequence[Card]) -> Join:
    columns: dict[str, Column] = defaultdict(dict)
    for index, feature in enumerate(features):
        for key, label in feature.labels.items():
            columns[key][index] = fold(label)
    named = _named(source, columns)
    usable = [
        {index: label for index, label in column.items() if index not in named}
        for key, column in columns.items()
        if source.key in (None, key)
    ]

    best: Matches = {}
    best_level: Sequence[Card] = []
    for level in _levels(cards):
        regions = _index(level)
        matches, by_name = _by_columns(usable, regions)
        given = _look_up(named, regions)
        matches |= given
        convincing = _convincing(matches, by_name | given, len(features), len(level))
        if _regions_in(matches) > _regions_in(best) and (convincing or source.key is not None):
            best, best_level = matches, level

    # A name that the site gives may point to any level, as for Greenland under Denmark.
    elsewhere = _index(cards) | _index([card for card in cards if "/" not in card.place.id])
    by_id = {card.place.id for card in cards}
    for index, target in named.items():
        if target in by_id and (index not in best or "/" in target):
            best[index] = target
        elif index not in best and fold(target) in elsewhere:
            best[index] = elsewhere[fold(target)]
    if not best_level and _regions_in(best) < 2:
        best = {}

    joined = set(best.values())
    shown = best_level or _shallowest(cards)
    parents = {_parent(card) for card in shown if card.place.id in joined or not best_level}
    unmatched = [card.place.id for card in shown if card.place.id not in joined and _parent(card) in parents]
    return Join(features, [best.get(index) for index in range(len(features))], unmatched)


def _convincing(matches: Matches, by_name: Matches, features: int, regions: int) -> bool:
    """Short codes often match by chance (half of the US states' are also countries'), and names seldom do."""
    possible = min(features, regions)
    enough = _regions_in(matches) >= 0.75 * possible or _regions_in(by_name) >= 0.2 * possible
    return enough and _regions_in(matches) >= min(features, 2)


def _named(source: MapSource, columns: Mapping[str, Column]) -> dict[int, str]:
    """The region that [map.names] gives each feature, by the property that picks out fewest features."""
    named: dict[int, str] = {}
    keys = sorted(columns, key=lambda key: key != source.key)
    for name, target in source.names.items():
        holders = ([index for index, label in columns[key].items() if label == fold(name)] for key in keys)
        if found := [indices for indices in holders if indices]:
            fewest = min(found, key=len)
            named |= dict.fromkeys(fewest, target)
    return named


def _parent(card: Card) -> str:
    return card.place.id.rpartition("/")[0]


def _depth(card: Card) -> int:
    return card.place.id.count("/")


def _shallowest(cards: Sequence[Card]) -> list[Card]:
    top = min(map(_depth, cards), default=0)
    return [card for card in cards if _depth(card) == top]


def _levels(cards: Sequence[Card]) -> list[list[Card]]:
    """The children of each region, then all regions of each depth."""
    families: dict[str, list[Card]] = defaultdict(list)
    depths: dict[int, list[Card]] = defaultdict(list)
    for card in sorted(cards, key=_depth):
        families[_parent(card)].append(card)
        depths[_depth(card)].append(card)
    return [*families.values(), *depths.values()]


def _index(cards: Iterable[Card]) -> dict[str, str]:
    """Region ids by folded name and code, leaving out whatever two regions share."""
    holders: dict[str, set[str]] = defaultdict(set)
    for card in cards:
        for label in (card.place.name, card.place.id, *card.codes):
            holders[fold(label)].add(card.place.id)
    return {label: ids.pop() for label, ids in holders.items() if label and len(ids) == 1}


def _look_up(labels: Mapping[int, str], regions: Mapping[str, str]) -> Matches:
    return {index: regions[fold(label)] for index, label in labels.items() if fold(label) in regions}


def _regions_in(matches: Matches) -> int:
    return len(set(matches.values()))


def _by_columns(columns: Sequence[Column], regions: Mapping[str, str]) -> tuple[Matches, Matches]:
    """The matches of the best property, with gaps filled by others that agree with it; and the best by name alone."""
    found = [({i: regions[label] for i, label in column.items() if label in regions}, column) for column in columns]
    found.sort(key=lambda pair: (-_regions_in(pair[0]), len(pair[0])))
    by_name = (
        {i: region for i, region in matches.items() if not CODE.fullmatch(column[i])} for matches, column in found
    )
    worded = max(by_name, key=_regions_in, default={})
    best: Matches = {}
    for matches, _ in found:
        if not best:
            # Row numbers can pass for codes, so codes are trusted only if names do not contradict them.
            best = dict(matches) if _regions_in(worded) < 3 or _agree(matches, worded) else {}
        elif _agree(matches, best):
            claims = Counter([*matches.values(), *best.values()])
            best = {index: region for index, region in matches.items() if claims[region] == 1} | best
    return best, worded


def _agree(one: Matches, other: Matches) -> bool:
    common = one.keys() & other.keys()
    return bool(common) and sum(one[index] == other[index] for index in common) >= AGREEMENT * len(common)
