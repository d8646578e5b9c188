"""Where things are in a built site."""

import re
from functools import lru_cache
from urllib.parse import quote

from anyascii import anyascii


def region_folder(region_id: str) -> str:
    return f"regions/{region_id}"


def region_link(region_id: str, extension: str = "html") -> str:
    """From the site's root."""
    return f"regions/{quote(region_id)}/index.{extension}"


def ancestor_ids(region_id: str) -> list[str]:
    """Nearest first."""
    parts = region_id.split("/")
    return ["/".join(parts[:depth]) for depth in range(len(parts) - 1, 0, -1)]


def model_folder(model: str) -> str:
    """Holds its method page and its static files."""
    return f"methods/{model}"


def root_from(path: str) -> str:
    """The way back from a file to the site's root."""
    return "../" * path.count("/")


@lru_cache(maxsize=1024)
def file_stem(name: str) -> str:
    """A name that a model gave, made fit for a file name and a URL."""
    return re.sub(r"[^a-z0-9_]+", "-", anyascii(name).lower()).strip("-") or "x"
