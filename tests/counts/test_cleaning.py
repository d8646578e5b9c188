"""Each rule of the cleaning stage, on series short enough to read."""

from dataclasses import replace

import numpy as np
import pytest

from epipress.plugin import Series
from epipress.simulate import reporting, simulate

MONDAY = np.datetime64("2021-03-01")
STEADY = [100, 104, 97, 101, 95, 103, 99] * 4


def daily(counts):
    """None is a day with no row."""
    known = [i for i, count in enumerate(counts) if count is not None]
    series = Series.from_new("cases", MONDAY + np.array(known), [counts[i] for i in known])
    return replace(series, as_of=MONDAY + len(counts) - 1)


def weekly(counts):
    return Series.from_new("cases", MONDAY + 7 * np.arange(len(counts)), counts, 7)


def after(series, day):
    """The periods that end on or after the day with this index, as (index, days, count)."""
    periods = series.periods
    rows = zip((periods.dates - MONDAY).astype(int), periods.days, periods.counts, strict=True)
    return [row for row in rows if row[0] >= day]


def noted(series):
    return [note.code.removeprefix("cleaning.") for note in series.periods.notes]


def test_tidy_counts_pass_through_without_a_note():
    series = daily(STEADY)
    assert series.periods.counts.tolist() == STEADY
    assert (series.periods.cadence, series.periods.stale, noted(series)) == (1, False, [])


@pytest.mark.parametrize(
    ("ending", "periods", "notes"),
    [
        pytest.param([None, 98, 101], [(29, 1, 98), (30, 1, 101)], ["unknown"], id="a missing row is unknown"),
        pytest.param([None, None, 305], [(30, 3, 305)], ["catch_up"], id="unless the next plainly holds it"),
        pytest.param([0, 0, 305], [(30, 3, 305)], ["catch_up"], id="zeros and a catch-up are one period"),
        pytest.param([0, 0, 98, 101], [(30, 1, 98), (31, 1, 101)], ["unknown"], id="zeros with none are unknown"),
        pytest.param([0, 0], [], ["awaited"], id="the newest zeros are awaited"),
        pytest.param([2], [], ["awaited"], id="so is a trickle"),
        pytest.param([25], [], ["awaited"], id="and a holiday's partial report"),
        pytest.param([25, 180], [(29, 2, 205)], ["catch_up"], id="which the next report completes"),
        pytest.param([70], [(28, 1, 70)], [], id="a merely low day stays"),
        pytest.param([900], [], ["newest_high"], id="a leap waits for the next report"),
        pytest.param([900, 98], [(29, 1, 98)], ["backlog"], id="and was a backlog if that is normal"),
        pytest.param([-5000], [], ["revised"], id="a fall is left out"),
        pytest.param([-5000, 98], [(29, 1, 98)], ["revised"], id="and stays out"),
        pytest.param([-5000, 5200], [(29, 2, 200)], ["revised"], id="a fall that is undone"),
        pytest.param([5100, -4900], [(29, 2, 200)], ["revised"], id="a typing error that is corrected"),
    ],
)
def test_what_follows_four_steady_weeks(ending, periods, notes):
    series = daily(STEADY + ending)
    assert series.periods.counts[:28].tolist() == STEADY
    assert (after(series, 28), noted(series), series.periods.stale) == (periods, notes, False)


@pytest.mark.parametrize("ending", [[500, 520, 490, 510], [200, 400, 800, 1600], [30, 28, 31, 29], [160, 230, 150, 90]])
def test_a_real_step_surge_fall_or_peak_is_kept(ending):
    assert daily(STEADY + ending).periods.counts.tolist() == STEADY + ending


def test_a_weekday_that_is_always_high_or_low_is_kept():
    counts = [900, 200, 210, 190, 205, 60, 50] * 6
    for length in range(35, 42):
        assert daily(counts[:length]).periods.counts.tolist() == counts[:length]


def test_a_return_to_the_level_before_a_holiday_is_no_backlog():
    counts = [2000, 1900, 2100, 2050, 1950, 2000, 1980] * 3 + [2000, 1900, 1000, 950, 900, 850, 880, 2100]
    assert daily(counts).periods.counts[-1] == 2100


def test_a_small_fall_does_not_swallow_the_outbreak_after_it():
    series = daily([0] * 20 + [4, 0, 0, -3, 0, 0, 7, 1, 48, 90, 208])
    assert after(series, 29) == [(29, 1, 90), (30, 1, 208)]


def test_the_first_large_report_of_an_outbreak_is_kept():
    series = daily([0] * 30 + [2] + [0] * 30 + [44])
    assert (after(series, 61), noted(series)) == ([(61, 1, 44)], ["newest_surge"])


def test_a_leap_in_the_newest_week_is_a_surge_until_the_next_says_otherwise():
    counts = [500, 480, 510, 490, 505, 495, 7000]
    assert weekly(counts).periods.counts[-1] == 7000
    assert set(noted(weekly(counts))) == {"newest_surge", "newest_week"}
    assert 7000 not in weekly([*counts, 510]).periods.counts


@pytest.mark.parametrize("rate", [0.05, 0.3, 1])
def test_true_zeros_in_a_small_region_stay_zeros(rate):
    kept = zeros = 0
    for seed in range(40):
        series = daily(np.random.default_rng(seed).poisson(rate, 120).tolist())
        assert not series.periods.stale
        assert series.periods.counts.sum() == series.total[-1]
        kept, zeros = kept + (series.periods.counts == 0).sum(), zeros + (series.new == 0).sum()
    assert kept > 0.93 * zeros


@pytest.mark.parametrize("zeros", [3, 10, 60])
def test_an_outbreak_that_fades_out_ends_in_zeros(zeros):
    counts = [30, 25, 22, 18, 15, 12, 10, 8, 7, 5, 4, 4, 3, 2, 2, 1, 2, 1, 1] + [0] * zeros
    series = daily(counts)
    assert (series.periods.counts.tolist(), series.periods.stale) == (counts, False)


@pytest.mark.parametrize("nothing", [0, None])
def test_a_series_that_stops_is_awaited_and_then_stale(nothing):
    assert not daily(STEADY + [nothing] * 13).periods.stale
    series = daily(STEADY + [nothing] * 14)
    assert (series.periods.stale, after(series, 28), noted(series)) == (True, [], ["stale"])
    assert series.periods.notes[0].facts["since"] == MONDAY + 27


def test_a_total_that_drops_to_zero_is_stale_at_once():
    series = Series.from_totals("recovered", MONDAY + np.arange(29), [*np.cumsum(STEADY), 0])
    assert (series.periods.stale, noted(series)) == (True, ["withdrawn"])
    assert series.periods.counts.tolist() == STEADY[1:]


def test_one_report_after_months_of_silence_does_not_revive_a_series():
    series = daily(STEADY + [0] * 100 + [9000])
    assert (series.periods.stale, after(series, 28), noted(series)) == (True, [], ["stale", "long_gap"])
    assert series.periods.notes[0].facts["seldom"]


def test_zeros_after_a_batch_wait_for_the_next_batch():
    series = daily(([0] * 20 + [35]) * 2 + STEADY + ([0] * 20 + [35]) * 3 + [0] * 18)
    assert (series.periods.days[-1], noted(series)[0]) == (21, "awaited")


def test_reporting_may_turn_weekly():
    series = daily(STEADY + ([0] * 6 + [700]) * 4 + [0] * 3)
    assert after(series, 28) == [(day, 7, 700) for day in (34, 41, 48, 55)]
    assert (series.periods.cadence, set(noted(series))) == (7, {"weekly", "newest_week", "awaited"})


@pytest.mark.parametrize(
    ("reports", "periods"),
    [
        pytest.param([(9, 900), (7, 700)], [(36, 9, 900), (43, 7, 700)], id="later, with the extra days"),
        pytest.param([(9, 700), (7, 700)], [(36, 7, 700), (43, 7, 700)], id="later, with just its week"),
        pytest.param([(9, 700)], [(36, 7, 700)], id="later, today"),
        pytest.param([(4, 400), (7, 700)], [(31, 4, 400), (38, 7, 700)], id="earlier, with fewer days"),
        pytest.param([(4, 700), (7, 700)], [(38, 7, 700)], id="earlier, with a whole week"),
        pytest.param([(11, 700), (3, 700)], [(41, 14, 1400)], id="late once"),
    ],
)
def test_a_weekly_report_may_move_to_another_weekday(reports, periods):
    counts = [count for wait, total in [(7, 700)] * 4 + reports for count in [0] * (wait - 1) + [total]]
    assert after(daily(counts), 28) == periods


def test_weekly_rows_that_move_to_an_earlier_weekday_do_not_overlap():
    series = Series.from_new("cases", MONDAY + np.array([0, 7, 14, 18, 25]), [700, 700, 700, 400, 700], 7)
    assert series.periods.days.tolist() == [7, 7, 7, 4, 7]


@pytest.mark.parametrize(("off_day", "last"), [(3, (34, 7, 703)), (-3, (34, 7, 697)), (-4000, (34, 7, 700))])
def test_a_correction_between_weekly_reports_does_not_shorten_the_week(off_day, last):
    assert after(daily(([0] * 6 + [700]) * 4 + [0, 0, 0, off_day, 0, 0, 700]), 28) == [last]


def test_zeros_after_a_fall_are_judged_by_the_reports_before_it():
    series = daily(([0] * 6 + [700]) * 4 + [0] * 6 + [-2000, 0, 0, 0])
    assert (after(series, 28), noted(series)[0]) == ([], "awaited")


def test_the_first_total_of_a_file_covers_an_unknown_span():
    series = Series.from_totals("cases", MONDAY + np.arange(28), 50_000 + np.cumsum(STEADY))
    assert series.periods.counts.tolist() == STEADY[1:]


def test_held_back_days_are_hidden_from_cleaning_too():
    series = replace(daily([*STEADY, 60, 9000]), hold_back=2)
    assert (series.periods.counts.tolist(), noted(series)) == (STEADY, ["held_back"])
    nothing_left = replace(series, hold_back=99).periods
    assert (len(nothing_left), nothing_left.stale) == (0, False)


def test_repeats_share_one_note_and_what_bears_on_today_comes_first():
    outbreak = simulate(days=202, first_cases=500, seed=1, branching=False)
    steps = reporting.backlog(50), reporting.backlog(100), reporting.revision(72), reporting.revision(150)
    series = outbreak.series("cases", reporting.silent_weekdays(), *steps)
    assert noted(series) == ["awaited", "backlog", "revised", "catch_up"]
    assert [note.facts["times"] for note in series.periods.notes[1:]] == [2, 2, 28]
