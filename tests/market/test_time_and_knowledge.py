from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nightwind.market.calendar import DeliveryDay, Grid, local_seconds
from nightwind.market.errors import InputError, MissingData
from nightwind.market.revision import revise
from nightwind.market.settlement import Prices, revenue
from nightwind.market.timeseries import TimeSeries
from nightwind.market.vintages import Vintages
from nightwind.market.zone import Zone

from support import ORDINARY_DAY, synthetic_market


def utc(*parts):
    return int(datetime(*parts, tzinfo=UTC).timestamp())


@pytest.mark.parametrize(
    ("day", "hours"), [(date(2024, 3, 31), 23), (date(2024, 6, 1), 24), (date(2024, 10, 27), 25)]
)
def test_a_delivery_day_follows_the_local_clock(day, hours):
    assert DeliveryDay(day, "Europe/Copenhagen").grid(15).size == 4 * hours


@pytest.mark.parametrize("timezone", ["Europe/Copenhagen", "Australia/Adelaide", "America/Chicago"])
def test_local_time_matches_pandas(timezone):
    ts = np.arange(utc(2023, 1, 1), utc(2025, 1, 1), 900)
    local = pd.to_datetime(ts, unit="s", utc=True).tz_convert(timezone).tz_localize(None)
    assert (local_seconds(ts, timezone) == local.to_numpy("datetime64[s]").astype(int)).all()


def test_mixed_steps_average_by_time_and_a_gap_is_not_zero():
    series = TimeSeries.of([0, 3600, 4500, 5400, 7200], [60, 15, 15, 30, 15], [1, 2, 4, 9, 5])
    np.testing.assert_equal(series.on(Grid(0, 60, 3)), [1, (2 + 4 + 2 * 9) / 4, np.nan])
    np.testing.assert_equal(series.on(Grid(2700, 15, 7)), [1, 2, 4, 9, 9, 5, np.nan])


def test_the_gate_sees_todays_prices_the_mornings_actuals_and_tomorrows_forecast():
    data = synthetic_market()
    known = data.as_of(data.zone.gate(ORDINARY_DAY))
    assert data.zone.gate(ORDINARY_DAY) == utc(2024, 3, 26, 11)
    assert known["price_da"].end == utc(2024, 3, 26, 23)
    assert known["wind"].end == known["price_rt"].end == utc(2024, 3, 26, 10)
    assert known["wind_forecast"].end == utc(2024, 3, 27, 23)
    assert data.as_of(utc(2024, 3, 26, 12))["price_da"].end == utc(2024, 3, 27, 23)


def test_strict_forecasts_hold_back_wind_but_not_load():
    data = synthetic_market(strict_forecasts=True)
    known = data.as_of(data.zone.gate(ORDINARY_DAY))
    assert known["wind_forecast"].end == utc(2024, 3, 26, 23)
    assert known["load_forecast"].end == utc(2024, 3, 27, 23)


def test_publication_rules_can_be_changed_and_are_checked():
    zone = Zone.named("DK1", publication={"wind": "9 d after"})
    assert zone.rule("wind").cutoff(utc(2024, 3, 10), zone.timezone) == utc(2024, 3, 1)
    with pytest.raises(InputError, match="not a publication rule"):
        Zone.named("DK1", publication={"wind": "soon"})


def test_the_next_open_day_turns_at_the_gate():
    zone = Zone.named("DK1")
    assert zone.next_open_day(utc(2024, 7, 1, 9, 59)) == date(2024, 7, 2)
    assert zone.next_open_day(utc(2024, 7, 1, 10)) == date(2024, 7, 3)


def test_denmark_changes_settlement_rule_unless_one_is_asked_for():
    days = date(2021, 10, 31), date(2021, 11, 1)
    assert list(map(Zone.named("DK1").settlement_on, days)) == ["two_price", "single_price"]
    for rule in ("two_price", "single_price"):
        assert set(map(Zone.named("DK1", settlement=rule).settlement_on, days)) == {rule}


def test_settlement_by_hand():
    prices = Prices(np.full(3, 50.0), np.full(3, 80.0), np.full(3, 20.0))
    earned = revenue(np.array([10, 10, -10]), np.array([12, 7, -13]), prices)
    assert earned.tolist() == [500 + 2 * 20, 500 - 3 * 80, -500 - 3 * 80]


def test_missing_data_names_the_series_and_the_time():
    data = synthetic_market().as_of(utc(2024, 3, 27, 12))
    with pytest.raises(MissingData, match="wind lacks 12 of 24 steps, from 2024-03-27 12:00 CET"):
        data.complete("wind", data.zone.day(ORDINARY_DAY).grid(60))


@st.composite
def ragged_series(draw):
    steps = st.tuples(st.sampled_from([5, 15, 60]), st.sampled_from([1.0, 2.0, np.nan]))
    minutes, values = np.array(draw(st.lists(steps, min_size=1, max_size=12))).T
    return TimeSeries.of(60 * (np.cumsum(minutes) - minutes), minutes, values)


@given(ragged_series(), ragged_series())
def test_a_revision_wins_where_it_has_values_and_loses_nothing_else(held, incoming):
    change, grid = revise(held, incoming), Grid(0, 5, 144)
    parts = (held[~change.replaced], change.added)
    after = TimeSeries.of(
        *(np.concatenate([vars(p)[k] for p in parts]) for k in ("ts", "minutes", "values"))
    )
    expected = np.where(np.isnan(incoming.on(grid)), held.on(grid), incoming.on(grid))
    np.testing.assert_equal(after.on(grid), expected)
    assert len(revise(after, incoming).added) == 0


def test_a_digest_changes_with_a_value_inside_its_span_and_only_then():
    grid, starts = Grid(0, 60, 6), np.array([0, 7200, 14400])
    before = TimeSeries.regular(grid, [1, 2, 3, 4, 5, 6]).digests(starts, starts + 7200)
    after = TimeSeries.regular(grid, [1, 2, 4, 3, 5, 6]).digests(starts, starts + 7200)
    assert (before == after).tolist() == [True, False, True]


@given(
    st.lists(st.tuples(st.sampled_from([0, 0, 5, 15]), st.sampled_from([15, 15, 15, 60]))),
    st.integers(-12, 36),
    st.integers(1, 8),
)
def test_a_grid_and_a_cut_agree_with_a_count_of_every_five_minutes(pieces, first, size):
    starts, cells = [], {}
    for number, (gap, minutes) in enumerate(pieces):
        starts.append(max(cells, default=-5) + 5 + gap)
        cells |= dict.fromkeys(range(starts[-1], starts[-1] + minutes, 5), number)
    series = TimeSeries.of(60 * np.array(starts), [m for _, m in pieces], range(len(pieces)))
    grid, moments = Grid(300 * first, 15, size), range(5 * first, 5 * first + 15 * size, 5)
    fine = np.array([cells.get(at, np.nan) for at in moments])
    np.testing.assert_allclose(series.on(grid), fine.reshape(size, 3).mean(axis=1))
    touched = sorted(set(fine[~np.isnan(fine)]))
    assert series.overlapping(grid.start, grid.end).values.tolist() == touched
    issues = Vintages.of(series.ts, series.minutes, series.values, 0)
    assert issues.overlapping(grid.start, grid.end).values.tolist() == touched
    ended = set(cells.values()) - {number for at, number in cells.items() if at >= 5 * first}
    assert series.ended_by(grid.start).values.tolist() == sorted(ended)
