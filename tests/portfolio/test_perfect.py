"""`perfect` against a mixed-integer programme written apart from the model."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import nightwind as nw
from nightwind.analyses.portfolio import planning

from portfolios import RESERVES, backtest, market

DAY = "2024-03-27"


def best_profit(
    day, battery, *, reserves=(), wind=0, load=0, limits=(99, 99), fee=0, tariff=0, peak=0, pump=0
):
    """One hourly day that starts and ends half full, with a binary for every hour."""
    names = ["charge", "discharge", "way", "level", "wind", "sold", "bought", "pump", *reserves]
    column = {name: 24 * n + np.arange(24) for n, name in enumerate(names)}
    column |= {name: column[name][np.arange(24) // 4] for name in reserves}
    top, rows, low, high = 24 * len(names), [], [], []
    gain, most = np.zeros(top + 1), np.full(top + 1, np.inf)

    def require(terms, least=-np.inf, greatest=np.inf):
        rows.append(np.zeros(top + 1))
        for index, factor in terms:
            rows[-1][index] += factor
        low.append(least)
        high.append(greatest)

    power, size, eta = battery.power_mw, battery.energy_mwh, battery.round_trip_efficiency**0.5
    wind, load = np.broadcast_to(wind, 24), np.broadcast_to(load, 24)
    for t in range(24):
        at = {name: indices[t] for name, indices in column.items()}
        before = [(column["level"][t - 1], 1)]  # The day ends where it starts.
        require(
            [*before, (at["charge"], eta), (at["discharge"], -1 / eta), (at["level"], -1)], 0, 0
        )
        require([(at["charge"], 1), (at["way"], -power)], greatest=0)
        require([(at["discharge"], 1), (at["way"], power)], greatest=power)
        flows = {"discharge": 1, "wind": 1, "bought": 1, "charge": -1, "sold": -1, "pump": -1}
        require([(at[name], sign) for name, sign in flows.items()], load[t], load[t])
        require([(at["bought"], 1), (top, -1)], greatest=0)
        for sign, own, limit in ((1, "afrr_up", limits[1]), (-1, "afrr_down", limits[0])):
            held = {n: x for n, x in {"fcr": (1.25, 0.25), own: (1, 1)}.items() if n in reserves}
            aside = [(at[name], headroom) for name, (headroom, _) in held.items()]
            require([(at["discharge"], sign), (at["charge"], -sign), *aside], greatest=power)
            require([(at["sold"], sign), (at["bought"], -sign), *aside], greatest=limit)
            for level in (before[0][0], at["level"]):
                energy = [
                    (at[name], -sign * hours / eta**sign) for name, (_, hours) in held.items()
                ]
                require([(level, 1), *energy], 0, size)
        price = day.price_da.iloc[t]
        gain[[at["sold"], at["bought"]]] = price - fee, -price - fee - tariff
        gain[[at["wind"], at["discharge"]]] = 5, -battery.wear
        most[[at["way"], at["wind"], at["pump"]]] = 1, wind[t], 3 * (8 <= t < 16)
        for name in reserves:
            gain[at[name]] += day[f"price_{name}"].iloc[t]
    require([(column["level"][-1], 1)], size / 2, size / 2)
    require([(index, 1 / eta) for index in column["discharge"]], 0, battery.cycles_per_day * size)
    require([(index, 1) for index in column["pump"]], pump, pump)
    gain[top] = -peak
    integers = np.isin(np.arange(top + 1), column["way"])
    limits = LinearConstraint(np.array(rows), low, high)
    return -milp(
        -gain,
        constraints=limits,
        integrality=integers,
        bounds=Bounds(0, most),
        options={"mip_rel_gap": 1e-9},
    ).fun


def with_negative_hours(seed):
    frame = market(seed=seed)
    frame["price_da"] -= frame.price_da.loc[DAY].median() + 5 * (seed % 2)
    return frame, frame.tz_convert("Europe/Copenhagen").loc[DAY]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("reserves", [(), RESERVES])
@pytest.mark.parametrize("cycles", [1, 9])
def test_a_battery(seed, reserves, cycles):
    frame, day = with_negative_hours(seed)
    assert (day.price_da < 0).any()
    battery = nw.Battery(power_mw=4, energy_mwh=6, wear=seed, cycles_per_day=cycles)
    result = backtest(frame, DAY, assets={"b": battery}, reserves=reserves, carry=False, fee=0.2)
    expected = best_profit(day, battery, reserves=reserves, fee=0.2)
    assert result.summary.profit["perfect"] == pytest.approx(expected, rel=1e-4)
    assert result.summary.profit.max() == result.summary.profit["perfect"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("reserves", [(), RESERVES])
def test_a_site_behind_a_small_connection(seed, reserves):
    frame, day = with_negative_hours(seed)
    battery = nw.Battery(power_mw=6, energy_mwh=12, wear=1)
    assets = {
        "farm": nw.Wind(series="wind", scale=0.01, subsidy=5),
        "works": nw.Load(series="load", scale=0.002),
        "pump": nw.Flexible(power_mw=3, energy_mwh=10, window=("08:00", "16:00")),
        "b": battery,
    }
    terms = {"fee": 0.3, "import_tariff": 12, "peak_charge": 40, "import_mw": 9, "export_mw": 12}
    result = backtest(frame, DAY, assets=assets, reserves=reserves, carry=False, **terms)
    site = {"wind": day.wind / 100, "load": day.load / 500, "limits": (9, 12), "pump": 10}
    expected = best_profit(day, battery, reserves=reserves, fee=0.3, tariff=12, peak=40, **site)
    assert result.summary.profit["perfect"] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("minutes", [15, 60])
def test_the_kernel_earns_what_the_model_does_with_the_next_day_in_view(minutes, monkeypatch):
    frame = market(minutes=minutes, seed=4)
    frame["price_da"] -= 25
    store = {"b": nw.Battery(power_mw=5, energy_mwh=8, wear=1, cycles_per_day=50)}
    used, kernel = [], planning.lone_schedule
    monkeypatch.setattr(planning, "lone_schedule", lambda *a: used.append(kernel(*a)) or used[-1])
    quick = backtest(frame, DAY, assets=store, fee=0.5, import_tariff=2).summary.profit["perfect"]
    assert used[-1] is not None
    monkeypatch.setattr(planning, "lone_schedule", lambda *_: None)
    plain = backtest(frame, DAY, assets=store, fee=0.5, import_tariff=2).summary.profit["perfect"]
    assert quick == pytest.approx(plain, rel=1e-4)
