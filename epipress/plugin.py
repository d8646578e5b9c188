"""Everything that a model imports from the engine."""

from epipress.arrays import Dates, Floats, Ints
from epipress.charts import Band, Bars, Chart, Line, Points, Rule, histogram
from epipress.contract import Context, Model
from epipress.counts.periods import Periods
from epipress.counts.regions import Region
from epipress.counts.series import Series
from epipress.diseases import Disease
from epipress.errors import InputError, Withheld
from epipress.reports import Quantity, Report, Table, Tone, Verdict
from epipress.schema import Options

__all__ = [
    "Band",
    "Bars",
    "Chart",
    "Context",
    "Dates",
    "Disease",
    "Floats",
    "InputError",
    "Ints",
    "Line",
    "Model",
    "Options",
    "Periods",
    "Points",
    "Quantity",
    "Region",
    "Report",
    "Rule",
    "Series",
    "Table",
    "Tone",
    "Verdict",
    "Withheld",
    "histogram",
]
