# mypy: ignore-errors
"""Read every source once, and give the regions as they were known on any date."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
from anyascii import anyascii

from epipress.counts.regions import Dataset, Region
from epipress.counts.series import Series
from epipress.errors import InputError
from epipress.sources.spec import COUNT_ROLES, SERIES

NO_PLACE = re.compile("unknown|unassigned|out of .*|recovered|cases being reassigned.*", re.I)
INDIA = {"date": "Date", "region": "State/UnionTerritory", "total_cases": "Confirmed", "total_deaths": "Deaths"}


def _id(path):
    return "/".join(re.sub("[^a-z0-9]+", "-", anyascii(name).lower()).strip("-") for name in path)


class Archive:
    def __init__(self, counts, facts):
        self.counts, self.facts = counts, facts

    def warnings(self, as_of=None):
        return []

    def dataset(self, as_of=None, hold_back=0):
        cut = {key: one.until(as_of) if as_of else one for key, one in self.counts.items()}
        cut = {key: one for key, one in cut.items() if len(one)}
        if not cut:
            raise InputError(f"The data have no counts on or before {as_of}.")
        last = max(one.dates[-1] for one in cut.values())
        for depth in (3, 2):
            families = defaultdict(list)
            for (path, name), one in cut.items():
                if len(path) == depth and (path[:-1], name) not in cut:
                    families[path[:-1], name].append(one)
            for key, parts in families.items():
                dates = np.unique(np.concatenate([part.dates for part in parts]))
                total = sum(np.r_[0, part.total][np.searchsorted(part.dates, dates, "right")] for part in parts)
                cut[key] = Series.from_totals(key[1], dates, total)
        series = defaultdict(dict)
        for (path, name), one in cut.items():
            if not NO_PLACE.fullmatch(path[-1]):
                series[path][name] = replace(one, as_of=last, hold_back=hold_back)
        regions = []
        for path, its in series.items():
            facts = dict(self.facts.get(path, {}))
            facts.setdefault("death_rate", self.facts.get(path[:-1], {}).get("death_rate"))
            regions.append(Region(_id(path), path[-1], its, **facts))
        return Dataset(regions)


def load(files, aliases):
    counts, facts = {}, defaultdict(dict)
    for source, file in files:

        def place(*names, source=source):
            names = [aliases.get(name, name) for name in (name.strip(" *") for name in names) if name]
            names = ["Unassigned" if name in source.unassigned else name for name in names]
            return tuple(names if source.parent in (None, *names[:1]) else [source.parent, *names])

        if "death_rate" in source.columns:
            rates = pd.read_excel(file, header=2, engine="calamine").dropna(subset=source.columns["death_rate"])
            for name, rate in zip(rates.iloc[:, 0], rates[source.columns["death_rate"]], strict=True):
                facts[place(name)]["death_rate"] = float(rate) / 1000
            continue
        table = pd.read_csv(file, keep_default_na=False, na_values=[""], low_memory=False)
        levels = [
            c for c in ("Country/Region", "Country_Region", "Province/State", "Province_State", "Admin2") if c in table
        ]
        if levels:
            days = [c for c in table if c[0].isdigit()]
            paths = [place(*row) for row in table[levels].fillna("").to_numpy()]
            if "Population" in table:
                for path, row in zip(paths, table[["Population", "iso2", "iso3"]].to_numpy(), strict=True):
                    facts[path]["population"] = float(row[0]) if row[0] > 0 else None
                    if len(path) == 1 and isinstance(row[1], str):
                        facts[path].update(code=row[1], other_codes=(row[2],))
            name = next((s for s in SERIES if s in source.path.rpartition("/")[2]), "cases")
            dates = pd.to_datetime(days, format="%m/%d/%y").to_numpy()
            for path, row in zip(paths, table[days].to_numpy(float) if days else (), strict=False):
                counts[path, name] = Series.from_totals(name, dates, row)
            continue
        roles = {role: role for role in ("date", "region", "parent", "population", *COUNT_ROLES) if role in table}
        if INDIA["region"] in table:
            roles = {**INDIA, "total_recovered": "Cured"}
        if "Accum_deaths" in table:
            roles = {"date": "Date", "total_cases": "Accum_confirmed", "total_deaths": "Accum_deaths"}
            roles |= {"total_recovered": "Accum_recoveries", "new_cases": "New_confirmed_cases"}
            roles |= {"new_deaths": "New_deaths", "new_recovered": "New_recoveries"}
        if "value" in table:
            roles = {"date": "date", "region": "location_name", "new_cases": "value", "code": "location"}
        roles |= source.columns
        text = table[roles["date"]] + (f"-{source.year}" if source.year else "")
        when = pd.to_datetime(text, format="mixed", dayfirst=not text[0][:4].isdigit()).dt.normalize()
        if source.series:
            role = ("total_" if source.cumulative else "new_") + source.series
            table = table.drop(columns=roles["date"]).set_index(when.rename("date")).reset_index()
            table = table.melt("date", var_name="region", value_name=role)
        else:
            table = pd.DataFrame({role: table[header] for role, header in roles.items()}).assign(date=when)
        names = table.reindex(columns=["parent", "region"]).astype(object).fillna("").to_numpy()
        table["path"] = [place(parent, region or source.region or "All") for parent, region in names]
        for path, rows in table.sort_values("date").groupby("path"):
            if "population" in rows and rows.population.notna().any():
                facts[path]["population"] = float(rows.population.max())
            if "code" in rows:
                facts[path]["code"] = rows.code.iloc[0]
            for name in SERIES:
                given = [role for role in (f"total_{name}", f"new_{name}") if role in rows]
                if not given:
                    continue
                known = rows[pd.to_numeric(rows[given[0]], errors="coerce").notna()].drop_duplicates("date")
                if len(known) and given[0].startswith("total"):
                    one = Series.from_totals(name, known.date, known[given[0]])
                    if len(given) == 2:
                        one = replace(one, new=known[given[1]].fillna(0).to_numpy(float))
                    counts[path, name] = one
                elif len(known):
                    counts[path, name] = Series.from_new(name, known.date, known[given[0]], 7 if "code" in rows else 1)
    return Archive(counts, facts)
