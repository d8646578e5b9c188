"""Keeping a page short: parts of it are folded, whatever models and wording a site has, until few words show."""

import re
from collections.abc import Sequence

MOST_WORDS = 760
UNREAD = re.compile(r"<(head|script|style|svg)\b(?:[^<]++|<(?!/\1>))*+</\1>")
DETAILS = re.compile(r"(<(?:details\b|/summary>|/details>))")
TAG = re.compile(r"<[^>]*>")
PART = re.compile(r'<section id="([^"]+)">((?:[^<]++|<(?!/section>))*+)</section>')
WORDS_WHEN_FOLDED = 8


def words_shown(html: str) -> int:
    """Before anything is opened."""
    shown, closed = [], 0
    for piece in DETAILS.split(UNREAD.sub(" ", html)):
        closed += (piece == "</summary>") - (piece == "</details>")
        if not closed:
            shown.append(piece)
    return len(TAG.sub(" ", "".join(shown)).split())


def parts_to_fold(html: str, order: Sequence[str]) -> set[str]:
    """The first few of the sections with these ids, as many as it takes."""
    excess, parts, folded = words_shown(html) - MOST_WORDS, dict(PART.findall(html)), set()
    for name in (name for name in order if name in parts):
        if excess <= 0:
            break
        folded.add(name)
        excess -= words_shown(parts[name]) - WORDS_WHEN_FOLDED
    return folded
