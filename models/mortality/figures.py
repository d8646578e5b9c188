"""The mortality model's charts and tables."""

import numpy as np

from epipress.plugin import Chart, Dates, Floats, Line, Points, Quantity, Rule, Table

from .stages import Stages, fold, previous
from .states import States


def deaths_chart(dates: Dates, next_day: np.datetime64, shown: slice, stages: Stages, learned: Quantity) -> Chart:
    """Each projection is drawn on the day that it was for."""
    targets = np.append(dates[1:], next_day)[shown]
    layers: list[Line | Points] = [
        Points("actual", dates[shown], stages.actual[shown]),
        Line("learned", targets, stages.learned[shown]),
        # On top, as it is often the same line.
        Line("expected", targets, stages.expected[shown], "secondary", "dashed"),
    ]
    if learned.lower is not None:
        value, lower, upper = np.array([[learned.value], [learned.lower], [learned.upper]], float)
        layers.append(Points("next", targets[-1:], value, lower, upper, "primary"))
    return Chart("deaths", layers, y_unit="count")


def windows_chart(dates: Dates, shown: slice, stages: Stages) -> Chart:
    errors = stages.errors(stages.expected)
    return Chart(
        "windows",
        [
            Rule(y=0),
            Points("error", dates[shown], errors[shown]),
            Line("window_2", dates[shown], fold(errors, 2)[shown], "quaternary"),
            Line("window_3", dates[shown], fold(errors, 3)[shown], "tertiary"),
            Line("window_4", dates[shown], fold(errors, 4)[shown], "secondary"),
            Line("window_5", dates[shown], fold(errors, 5)[shown], "primary"),
        ],
    )


def trends_chart(dates: Dates, shown: slice, stages: Stages, quadratic: Floats, cubic: Floats) -> Chart:
    return Chart(
        "trends",
        [
            Rule(y=0),
            Points("error", dates[shown], stages.errors(stages.expected)[shown]),
            Line("learned_error", dates[shown], stages.errors(stages.learned)[shown]),
            Line("quadratic", dates[shown], quadratic, "secondary", "dashed"),
            Line("cubic", dates[shown], cubic, "tertiary"),
        ],
    )


def states_table(states: States, stages: Stages) -> Table:
    """Most expected deaths first. What no state accounts for comes last, under the region's own name."""
    active, rates = states.active[-1], stages.rates[-1]
    expected = active * rates
    rows = np.lexsort((-active[:-1], -expected[:-1])).tolist()
    if states.cases[-1, -1] >= 1:
        rows.append(len(states.children))
    names = [state.name for state in (*states.children, states.region)]
    return Table(
        "states",
        {
            "state": [names[row] for row in rows],
            "active": active[rows],
            "expected_deaths": expected[rows],
            "survivors": (active - expected)[rows],
            "rate": rates[rows],
            "background_rate": states.yearly_rates[rows],
        },
        {"active": "count", "background_rate": "percent", "rate": "percent", "survivors": "count"},
    )


def history_table(states: States, shown: slice, stages: Stages) -> Table:
    """Each date's deaths, beside what had been projected for it on the date before."""
    active = states.active.sum(axis=1)
    columns = {
        "actual": stages.actual,
        "expected_deaths": previous(stages.expected),
        "learned_deaths": previous(stages.learned),
        "plain_rule": previous(stages.plain),
        "active_before": previous(active),
        "survivors": previous(active - stages.learned),
    }
    return Table(
        "history",
        {"date": states.dates[shown], **{name: values[shown] for name, values in columns.items()}},
        {"active_before": "count", "survivors": "count"},
    )
