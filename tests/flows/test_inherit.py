"""A farm's own meter against its market's prices, from `init` to the report's page."""

from datetime import date

import numpy as np
import pytest

from nightwind.reports.charts import page_charts
from nightwind.reports.scope import Scope
from nightwind.runtime.config import Config
from nightwind.runtime.scaffold import add_zone
from nightwind.warehouse.reader import open_published

from projects import rows
from support import ORDINARY_DAY, synthetic_frame


def test_a_farm_settles_its_own_meter_at_its_markets_prices(plain_flows, project, tmp_path):
    from nightwind.flows.backfill import backfill
    from nightwind.flows.ingest import ingest

    def load(frame, zone):
        frame.to_csv(tmp_path / "data.csv")
        return ingest(project.root, [tmp_path / "data.csv"], zone)

    def settle():
        return backfill(project.root, ORDINARY_DAY, ORDINARY_DAY, "FARM", ["wind_bidding"])

    project.config.write_text(
        project.config.read_text().replace('"operator"', '"operator", "naive"')
    )
    add_zone(project.root, "FARM", {"inherit": "DK1"})
    market = synthetic_frame()
    market["wind_onshore"] = market["wind"] * 0.6
    meter = (synthetic_frame(minutes=10, seed=1)[["wind"]] * 0.003).clip(upper=9)
    assert "gap 2" in load(market.drop(index=market.index[[50, 60]])[["load"]], "DK1").messages[-1]
    load(market.drop(index=market.index[50]), "DK1")
    load(meter, "FARM")

    origins = dict(rows(project, "SELECT DISTINCT series, origin FROM series WHERE zone = 'FARM'"))
    assert (origins["wind"], origins["price_da"]) == ("loaded", "inherited")
    assert "wind_onshore" not in origins

    assert settle().days == {"settled": 1}
    day = slice("2024-03-26 23:00", "2024-03-27 22:59")
    output, prices = meter.loc[day, "wind"].to_numpy(), market.loc[day]
    profile = "SELECT value FROM profiles WHERE policy = 'forecast' AND variable = '{}' ORDER BY ts"
    assert np.ravel(rows(project, profile.format("output_mw"))) == pytest.approx(output)
    bid = np.ravel(rows(project, profile.format("bid_mw")))
    assert bid == pytest.approx(meter.loc["2024-03-26 09:50", "wind"])  # Not the zone's forecast.
    da, rt = (prices[name].to_numpy().repeat(6) for name in ("price_da", "price_rt"))
    revenue = rows(project, "SELECT revenue FROM wind_bidding WHERE policy = 'forecast'")[0][0]
    assert revenue == pytest.approx((bid @ da + (output - bid) @ rt) / 6)

    assert settle().current == 1
    load(prices[["price_rt"]] + 10, "DK1")
    assert settle().days == {"settled": 1}

    farm = Scope(Config.load(project).zones["FARM"], date(2024, 3, 1), date(2024, 4, 10), None)
    with open_published(project) as reader:
        *_, coverage, _, issues, _ = (c.data for c in page_charts(reader, farm, "data_quality"))
    assert {(x, z) for x, _, z in coverage.rows if z != 100} == {(date(2024, 3, 3), 95.8)}
    gaps = [row["series"] for row in issues.dicts() if row["kind"] == "gap"]
    assert gaps.count("load") == 1  # The second file filled the other.
    assert "wind" not in gaps
