"""A source as the configuration describes it."""

from pydantic import Field

from epipress.schema import Options


class Source(Options):
    """One [[sources]] table. This module imports no numerical library, so that an unchanged build stays quick."""

    path: str
    """A file, or an http(s) URL."""
    sha256: str | None = Field(None, pattern="^[0-9a-fA-F]{64}$")
    credit: str | None = None
    licence: str | None = None
    link: str | None = None
    """The publisher's page."""
    simulated: bool = False

    columns: dict[str, str] = Field(default_factory=dict)
    """Header by role."""
    where: dict[str, str | list[str]] = Field(default_factory=dict)
    """Keep the rows whose cell under each header is this value, or one of these."""
