"""The mean time from confirmation to reported recovery (Kononovicius 2020)."""

from epipress.plugin import Model

from .options import RecoveryOptions
from .report import fit

model = Model(fit=fit, options=RecoveryOptions, needs=("cases", "recovered"), order=60)
