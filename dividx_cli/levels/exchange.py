"""The rates at which a run's levels are turned into another currency."""

import numpy as np

from dividx_cli.arrays import Floats, Ints, day_number, to_date
from dividx_cli.levels.run import Run


def daily_rates(run: Run, currency: str, days: Ints, column: str = "per_usd") -> Floats:
    """Units per US dollar, each day at the fixing that the rules of that day name."""
    definition, rates = run.timetable.definition, np.empty(len(days))
    for edition in definition.editions(to_date(days.min() - 1), to_date(days.max() - 1)):
        # Rules change after the close, so a day's level is still under those of the day before.
        within = (days > day_number(edition.first)) & (days <= day_number(edition.last) + 1)
        rules = definition.rules(edition.first)
        table, only = run.store.rates(rules.fx_fixing), np.zeros(1, np.int64)
        stale = rules.readings.stale_days
        rates[within] = table.per_usd(
            [currency], only, days[within], run.notes, stale, column=column
        )[:, 0]
    return rates
