from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from nightwind.market.timeseries import TimeSeries

from support import ORDINARY_DAY, run_day, synthetic_market


def test_each_quantile_column_holds_its_level_of_a_known_error():
    data = synthetic_market(minutes=15)
    guide = data["load_forecast"]
    errors = np.random.default_rng(0).normal(0, 100, len(guide))
    load = TimeSeries(guide.ts, guide.minutes, guide.values + errors)
    data = replace(data, series={**data.series, "load": load})

    result = run_day("forecast", data, series=["load"])

    (rows,) = (rows for _, rows in result.outcome.other_rows if rows["model"] == "operator")
    assert rows["issued_at"] == data.zone.gate(ORDINARY_DAY)
    for column in ("q05", "q25", "q50", "q75", "q95"):
        expected = norm.ppf(int(column[1:]) / 100, scale=100)
        # Two weeks of errors are few, so the band is made a seventh wider than they are.
        assert (rows[column] - rows["value"]).mean() == pytest.approx(8 / 7 * expected, abs=15)
