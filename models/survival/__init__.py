"""The survival rate of confirmed cases, from a spell of exponential growth (Kasim 2020)."""

from epipress.plugin import Model

from .options import SurvivalOptions
from .report import fit

model = Model(fit=fit, options=SurvivalOptions, needs=("cases", "deaths", "recovered"), order=40)
