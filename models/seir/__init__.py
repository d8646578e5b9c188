"""Where would the outbreak go if nothing changed? An SEIR model, after Raheem (2020)."""

from epipress.plugin import Context, Model, Region, Report, Withheld

from . import default, published
from .options import SeirOptions


def fit(region: Region, options: SeirOptions, context: Context) -> Report:
    if not region.population:
        raise Withheld("no_population")
    if options.method == "published":
        return published.report(region, region.population, options)
    return default.report(region, region.population, options, context)


model = Model(fit=fit, options=SeirOptions, needs=("cases", "population"), order=70)
