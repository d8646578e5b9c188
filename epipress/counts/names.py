"""Regions' names: which are the same, which are no place, and the ids that they get."""

import hashlib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import TypeAlias

from anyascii import anyascii

Place: TypeAlias = tuple[str, ...]
"""A region's name, after those of the regions that it is in."""

FOOTNOTE = re.compile(r"(?<=\S) ?(?:[*#†‡§⁰¹²³⁴-⁹]+|\[\w{1,3}\]|\(\*+\))+$")
UNASSIGNED = re.compile(
    r"(?:statewide )?(?:un(?:assigned|allocated|known|specified|determined)"
    r"|not (?:assigned|allocated|known|specified|stated|reported)"
    r"|missing|pending|under investigation)(?: (?:county|state|province|region|district|location|residence|cases))?"
    r"|out of \w+|recovered|cases being reassigned.*"
)
WHOLE = re.compile(r"(?:grand )?totals?|all(?: \w+s)?|overall|national|nationwide|statewide|countrywide")
GROUP = re.compile(
    r"world(?:wide)?|global|africa|asia|europe|oceania|(?:the |north |south |latin )?americas?|european union.*"
    r"|eu(?:/eea)?|.*\(total\)|.* excl\..*|(?:high|low|(?:upper|lower)[ -]middle)[ -]income(?: countries)?"
)
RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|com\d|lpt\d")
LONGEST_NAME, LONGEST_SLUG = 500, 72
TYPEWRITER = str.maketrans("‘’ʼ`“”‐‑–—", "''''\"\"----")


def tidy(name: str) -> str:
    """Without footnote marks, and with spaces where underscores stand for them, as in "South_Africa"."""
    bare = FOOTNOTE.sub("", name[:LONGEST_NAME])
    return " ".join((bare.replace("_", " ") if re.fullmatch(r"[\w.,'’()&-]+", bare) else bare).split()) or name


@lru_cache(maxsize=1 << 16)
def same(name: str) -> str:
    """Equal for spellings that can only be one name."""
    return unicodedata.normalize("NFKC", tidy(name)).casefold().translate(TYPEWRITER).rstrip(".,;:") or name


@lru_cache(maxsize=1 << 16)
def alike(name: str) -> str:
    """Also without accents, spaces and punctuation: enough to join two files, but Håbo and Habo are two towns."""
    plain = anyascii(same(name)) if _is_latin(name) else same(name)
    return re.sub(r"[\s!-/:-@\[-`{-~]", "", plain.replace("&", "and")) or plain


def ids_of(places: Iterable[Place]) -> dict[Place, str]:
    """Slugs under their parents'. Where siblings would share one, only a name with nothing to lose keeps it bare."""
    families: dict[tuple[Place, str], list[Place]] = defaultdict(list)
    for place in sorted(places, key=len):
        families[place[:-1], _slug(place[-1])].append(place)
    ids: dict[Place, str] = {}
    for (parent, slug), namesakes in families.items():
        for place in namesakes:
            bare = len(namesakes) == 1 or (same(place[-1]).replace(" ", "-") == slug and "-" not in place[-1])
            own = slug if bare else f"{slug}-{_mark(place[-1])}"
            ids[place] = f"{ids[parent]}/{own}" if parent else own
    return ids


def _slug(name: str) -> str:
    """Other scripts lose too much in transliteration (山西 and 陕西 are both shanxi), so they always get a mark."""
    slug = re.sub("[^a-z0-9]+", "-", anyascii(name).lower()).strip("-")
    if slug and _is_latin(name) and len(slug) <= LONGEST_SLUG and not RESERVED_ON_WINDOWS.fullmatch(slug):
        return slug
    return f"{slug[:LONGEST_SLUG].strip('-') or 'region'}-{_mark(name)}"


def _mark(name: str) -> str:
    return hashlib.sha256(same(name).encode("utf-8", "replace")).hexdigest()[:6]


def _is_latin(name: str) -> bool:
    letters = (letter for letter in name if unicodedata.category(letter) in ("Lu", "Ll", "Lo") and letter not in "ªº")
    return name.isascii() or all("LATIN" in unicodedata.name(letter, "") for letter in letters)
