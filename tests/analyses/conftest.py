from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from nightwind.market.data import MarketData
from nightwind.market.zone import Zone

from support import ORDINARY_DAY, synthetic_frame


@pytest.fixture(scope="session")
def steady_market():
    """Build a market that can be settled by hand: all days are alike, and forecast as they are.

    A series is one value, or one for each local hour. `surprises` gives, by series and hour, the
    values of the ordinary day that nobody expected.
    """

    def build(usual, surprises=None, minutes=15, **zone_settings):
        index = synthetic_frame(ORDINARY_DAY - timedelta(21), ORDINARY_DAY, minutes).index
        local, frame = index.tz_convert("Europe/Copenhagen"), pd.DataFrame(index=index)
        for name, values in usual.items():
            frame[name] = np.broadcast_to(values, 24).astype(float)[local.hour]
            if name in ("wind", "load", "price_da"):
                frame[f"{name}_forecast"] = frame[name]
        for name, by_hour in (surprises or {}).items():
            for hour, value in by_hour.items():
                frame.loc[(local.date == ORDINARY_DAY) & (local.hour == hour), name] = value
        return MarketData.from_frame(Zone.named("DK1", **zone_settings), frame, minutes)

    return build
