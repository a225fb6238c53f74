"""Random series, written by pandas on a local clock, must come back as they were."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nightwind.market.zone import Zone
from nightwind.sources.files import read_file
from nightwind.sources.layouts.core.steps import infer_steps
from nightwind.sources.reading import ReadOptions

from reading_support import read

# A day before each clock change, and a zone that has none.
STARTS = [
    ("Europe/Copenhagen", "2024-03-30"),
    ("Europe/Copenhagen", "2024-10-26"),
    ("Europe/London", "2023-10-28"),
    ("America/New_York", "2024-11-02"),
    ("America/Chicago", "2023-03-11"),
    ("Australia/Adelaide", "2024-04-06"),
    ("Asia/Kathmandu", "2024-02-28"),
]
FORMATS = ["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M:%S", "%b %d, %Y %I:%M %p", "%Y-%m-%dT%H:%M%z"]


@given(
    st.sampled_from(STARTS),
    st.sampled_from([5, 10, 15, 30, 60]),
    st.sampled_from(FORMATS),
    st.sampled_from(["start", "end"]),
    st.booleans(),
    st.integers(0, 2**32),
)
def test_a_series_with_gaps_survives_any_clock(start, minutes, form, stamps, newest_first, seed):
    rng, (timezone, day), step = np.random.default_rng(seed), start, pd.Timedelta(minutes=minutes)
    starts = pd.date_range(day, periods=3 * 1440 // minutes, freq=step, tz=timezone)
    # Rows around the clock change stay, since only their order tells the repeated hour.
    near_change = (starts.day == starts[len(starts) // 2].day) & (starts.hour < 5)
    starts = starts[(rng.random(len(starts)) < 0.8) | near_change]
    power_mw = rng.normal(0, 100, len(starts)).round(2)
    power_mw[rng.random(len(starts)) < 0.1] = np.nan
    frame = pd.DataFrame(
        {
            "time": (starts + step * int(stamps == "end")).strftime(form),
            "net_import (kWh)": power_mw * 1000 * minutes / 60,
        }
    )
    text = frame[:: -1 if newest_first else 1].to_csv(index=False, sep=";", decimal=",")
    series = read(text, timezone=timezone, stamps=stamps).series["net_import"]
    known = ~np.isnan(power_mw)
    assert list(series.ts) == [at.timestamp() for at in starts[known]]
    assert set(series.minutes) == {minutes}
    assert series.values == pytest.approx(power_mw[known])


@given(st.permutations([5, 15, 30, 60]), st.integers(0, 2**32))
def test_changes_of_step_are_told_from_gaps(order, seed):
    rng = np.random.default_rng(seed)
    minutes = np.concatenate([np.full(2 * 1440 // step, step) for step in order])
    ts = 60 * (np.cumsum(minutes) - minutes)
    beside_change = np.convolve(np.diff(minutes, prepend=0) != 0, np.ones(5), "same") > 0
    kept = (rng.random(len(ts)) < 0.85) | beside_change
    assert list(infer_steps(ts[kept]) // 60) == list(minutes[kept])


def test_a_file_is_read_at_its_finest_step_unless_told_to_keep_them(tmp_path):
    times = ["00:00", "01:00", "02:00", "03:00", "03:15", "03:30", "03:45"]
    path = tmp_path / "meter.csv"
    path.write_text("ts,load [MWh]\n" + "".join(f"2024-01-01T{at}Z,2\n" for at in times))
    finest = read_file(path, Zone.named("DK1"), ReadOptions()).series["load"]
    assert (list(finest.minutes), list(finest.values)) == ([15] * 16, [2] * 12 + [8] * 4)
    kept = read_file(path, Zone.named("DK1"), ReadOptions(keep_steps=True)).series["load"]
    assert list(kept.minutes) == [60] * 3 + [15] * 4
