"""Each study says what it assumed, and stops once the user supplies the real thing."""

from dataclasses import replace

import pytest

from nightwind.market.timeseries import TimeSeries

from networks import five_bus_file
from support import QUICK_SETTINGS, run_day, synthetic_market

PLANT = {"name": "plant", "technology": "gas", "usual_mw": 1000, "max_mw": 2000}
PLANT |= {"up_cost": [0, 10], "down_cost": [0, 1]}
OWN = {
    "wind_bidding": {},
    "procurement": {},
    "scheduling": {"sessions": "cars.csv"},
    "coupling": {"energy_mwh": 9000, "sarsa_iterations": 100},
    "wind_storage": {"battery_mwh": 50},
    "tariff": {"elasticities": [0.05]},
    "ev_charging": {"sessions": "cars.csv"},
    "thermostats": {"cooling_kw": 12, "iterations": 1},
    "reserve_sharing": {"units": [PLANT], "links": []},
    "reserve_dispatch": {"units": [PLANT]},
    "demand_response": {"network": None},
    "auction": {"network": None},
}


def assumed(name, data=None, root=None, **settings):
    result = run_day(name, data, root=root, **QUICK_SETTINGS.get(name, {}), **settings)
    assert result.status == "settled", result.reason
    return result.outcome.assumptions


@pytest.mark.parametrize("name", OWN)
def test_a_study_is_illustrative_until_its_assets_are_the_users(name, tmp_path):
    session = "2024-03-27 08:00,2024-03-27 17:00,15"
    (tmp_path / "cars.csv").write_text(f"arrival,departure,energy_kwh\n{session}\n")
    own = {"network": five_bus_file(tmp_path).name} if "network" in OWN[name] else OWN[name]
    assert any(assumed(name).values())
    assert not any(assumed(name, synthetic_market(inherit="MARKET"), tmp_path, **own).values())


def test_a_price_is_assumed_until_its_series_is_loaded():
    data = synthetic_market()
    price = TimeSeries.of(data["load"].ts, 60, 0 * data["load"].values + 2)
    priced = replace(data, series={**data.series, "price_mfrr_down": price})
    assert assumed("procurement").keys() - assumed("procurement", priced).keys() == {
        "capacity_price_down = 0.1 stands in where there is no price_mfrr_down."
    }
