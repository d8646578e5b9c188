"""Weekly cases and deaths one to four weeks ahead, with the record of past forecasts."""

from epipress.plugin import Model

from .forecasts import backtest
from .history import prepare
from .pooling import pool
from .report import fit
from .track_record import track_record

model = Model(
    fit=fit,
    needs=(),  # Either cases or deaths will do.
    order=20,
    uses=("growth",),
    prepare=prepare,
    pool=pool,
    backtest=backtest,
    track_record=track_record,
)
