"""Weekly cases and deaths one to four weeks ahead, with the record of past forecasts."""

from epipress.plugin import Model

from .forecasts import backtest
from .history import prepare
from .pooling import pool
from .report import fit
from .track_record import track_record

# Either cases or deaths will do, so it needs neither.
model = Model(fit=fit, needs=(), order=20, prepare=prepare, pool=pool, backtest=backtest, track_record=track_record)
