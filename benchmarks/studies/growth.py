"""The twelve figures of Kasim's results page of 8 May 2020 beside ours."""

from pathlib import Path

import epipress
from benchmarks.measure import ROOT, Measurement

STUDY = ROOT / "content" / "studies" / "growth.toml"
PUBLISHED = {
    "Indonesia": (0.48, 610_000),
    "Jakarta": (0.58, 220_000),
    "Jabar": (0.34, 48_000),
    "Jatim": (0.41, 99_000),
    "Jateng": (0.51, 40_000),
    "Sulsel": (0.35, 32_000),
}
"""The probability of a decline, and total infections."""


def run(shared: Path) -> list[Measurement]:
    regions, rows = epipress.read(config=STUDY, mirror=shared / "data"), []
    for name, (their_chance, their_count) in PUBLISHED.items():
        chance, count = (
            epipress.fit(model, regions.find(name), disease="covid-19", method="published").quantities[quantity].value
            for model, quantity in (("growth", "p_declining"), ("infections", "infections"))
        )
        near_chance, near_count = abs(chance - their_chance) <= 0.1, abs(count / their_count - 1) <= 0.25
        rows += [
            Measurement(f"{name}: chance of a decline", f"{chance:.2f}", f"{their_chance}", "within 0.10", near_chance),
            Measurement(
                f"{name}: infections", f"{round(count, -3):,.0f}", f"{their_count:,}", "within 25%", near_count
            ),
        ]
    return rows
