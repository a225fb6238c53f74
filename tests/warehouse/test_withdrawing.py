"""After any loads are withdrawn, the series are as if only the others had been made."""

import numpy as np
import pytest

from nightwind.market.timeseries import TimeSeries
from nightwind.market.vintages import Vintages
from nightwind.runtime.session import open_session
from nightwind.sources.reading import Reading
from nightwind.warehouse.observations import load_series, store_reading
from nightwind.warehouse.withdrawing import withdraw

START = 1_704_067_200


def random_series(rng):
    """Few different values, so that loads often repeat one another, at two steps and with gaps."""
    minutes = int(rng.choice([15, 60]))
    slots = np.arange(*sorted(rng.choice(6 * 60 // minutes + 1, 2, replace=False)))
    slots = slots[np.append(True, rng.random(len(slots) - 1) < 0.8)]
    return TimeSeries.of(START + 60 * minutes * slots, minutes, rng.integers(1, 3, len(slots)))


def by_quarter(*parts):
    """Each painted over those before it."""
    return {
        int(ts) + offset: value
        for part in parts
        for ts, minutes, value in zip(part.ts, part.minutes, part.values, strict=True)
        for offset in range(0, 60 * int(minutes), 900)
    }


@pytest.fixture
def session(project):
    with open_session(project, "test", {}) as session:
        yield session


def load(session, reading):
    return store_reading(session.writer, session.config.zones["DK1"], reading, "run").load_id


def test_any_order_of_loading_and_withdrawing(session):
    rng = np.random.default_rng(0)
    for name in ("wind", "solar", "load", "price_da"):
        live = {}
        for _ in range(22):
            if live and rng.random() < 0.4:
                gone = int(rng.choice(list(live)))
                assert withdraw(session.writer, gone) == []
                del live[gone]
            else:
                series = random_series(rng)
                live[load(session, Reading("file", "test", {name: series}))] = series
            assert by_quarter(load_series(session.writer, "DK1", name)) == by_quarter(
                *live.values()
            )


def test_issues_are_withdrawn_unless_a_later_load_repeated_them(session):
    def issue(*values):
        rows = Vintages.of(START + 3600 * np.arange(len(values)), 60, values, START - 86400)
        series = {"wind_forecast": rows.newest()}
        return load(session, Reading("file", "test", series, vintages={"wind_forecast": rows}))

    def held():
        return [
            value for (value,) in session.writer.execute("SELECT value FROM vintages ORDER BY ts")
        ]

    first, second, third = issue(1, 2, 3), issue(1, 5), issue(7)
    withdraw(session.writer, first)
    assert held() == [7, 5]
    withdraw(session.writer, third)
    assert held() == [1, 5]
    withdraw(session.writer, second)
    assert held() == []
