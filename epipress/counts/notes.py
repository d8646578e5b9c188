"""A remark about data, worded later by the templates."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Note:
    """`code` is "<file>.<key>": the sentence is `key` in templates/words/<file>.toml, filled in from `facts`."""

    code: str
    facts: Mapping[str, Any] = field(default_factory=dict)
