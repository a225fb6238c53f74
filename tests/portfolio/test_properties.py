"""What holds for every policy of any portfolio, worked out again from the rows and the raw data."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import nightwind as nw

from portfolios import RESERVES, SITE, STORE, backtest, imbalance, market, position, wide

POLICIES = ("simple", "optimised", "perfect")
TERMS = {"fee": 0.2, "import_tariff": 8, "peak_charge": 300, "export_mw": 18, "import_mw": 15}
SPRING, AUTUMN = ("2024-03-30", "2024-04-01"), ("2024-10-26", "2024-10-28")
CASES = {
    "site": (SPRING, 60, "single_price", {"assets": SITE, **TERMS}),
    "site, reserves": (AUTUMN, 15, "two_price", {"assets": SITE, "reserves": RESERVES, **TERMS}),
    "site, no carry": (
        AUTUMN,
        30,
        "two_price",
        {"assets": SITE, "carry": False, "imbalance_impact": 0.4, **TERMS},
    ),
    "battery, reserves": (
        SPRING,
        60,
        "single_price",
        {
            "assets": {"store": STORE},
            "reserves": (*RESERVES, "late"),
            "products": {"late": nw.Product(price="price_fcr", direction="up", block_start=23)},
        },
    ),
    "no import": (
        SPRING,
        60,
        "single_price",
        {"assets": {n: SITE[n] for n in ("park", "store")}, "import_mw": 0, "export_mw": 8},
    ),
}


def raw(case):
    (first, last), minutes, rule, _ = CASES[case]
    frame = market(
        pd.Timestamp(first) - pd.Timedelta(days=12),
        pd.Timestamp(last) + pd.Timedelta(days=1),
        minutes,
        len(case),
    )
    frame[["price_da", "price_rt", "price_up", "price_down"]] -= round(
        frame.price_da[first:last].quantile(0.25)
    )
    return frame, nw.Zone.named("DK1", settlement=rule)


@cache
def run(case):
    frame, zone = raw(case)
    result = backtest(frame, *CASES[case][0], zone, **CASES[case][3])
    assert set(result.days.status) == {"settled"}
    assert (frame.price_da[result.dispatch.ts.unique()] < 0).any()
    return result, nw.Portfolio(**CASES[case][3]), CASES[case][1] / 60


every_case = pytest.mark.parametrize(("case", "policy"), [(c, p) for c in CASES for p in POLICIES])


@every_case
def test_energy_balances_across_midnight_within_every_limit(case, policy):
    result, portfolio, dt = run(case)
    power, battery = wide(result.dispatch, policy, "mw", "asset"), portfolio.assets["store"]
    level = wide(result.dispatch, policy, "stored_mwh", "asset")["store"]
    change = -dt * power.store * np.where(power.store > 0, 0.9**-0.5, 0.9**0.5)
    days = power.index.tz_convert("Europe/Copenhagen").date
    gained = change.cumsum() if portfolio.carry else change.groupby(days).cumsum()
    np.testing.assert_allclose(level, 10 + gained, atol=1e-5)
    assert level.between(battery.min_level * 20 - 1e-6, 20 + 1e-6).all()
    assert power.store.abs().max() <= 10 + 1e-6
    assert -change.clip(upper=0).groupby(days).sum().min() <= battery.cycles_per_day * 20 + 1e-5
    assert power.sum(axis=1).between(*np.add(portfolio.limits_mw, [-1e-6, 1e-6])).all()
    lacking = (
        result.ledger.query("item == 'unserved' and policy == @policy").groupby("day").mw.sum()
    )
    ends = level.groupby(days).last().sub(lacking * dt, fill_value=0)
    assert np.allclose(ends, 10, atol=1e-5) != portfolio.carry
    plants = result.dispatch.dropna(subset="available_mw")
    assert plants.mw.between(0, plants.available_mw + 1e-9).all()


@pytest.mark.parametrize("case", [case for case in CASES if case.startswith("site")])
@pytest.mark.parametrize("policy", POLICIES)
def test_a_window_over_midnight_gets_its_energy_and_nothing_outside(case, policy):
    result, _, dt = run(case)
    drawn = -wide(result.dispatch, policy, "mw", "asset").pump.tz_convert("Europe/Copenhagen")
    assert drawn.between_time("06:00", "21:59").abs().max() < 1e-9
    nights = (drawn * dt).groupby((drawn.index + pd.Timedelta(hours=12)).date).sum()
    np.testing.assert_allclose(nights.iloc[1:-1], 12, atol=1e-5)


@pytest.mark.parametrize("case", [case for case in CASES if "reserves" in case])
@pytest.mark.parametrize("policy", POLICIES)
def test_no_capacity_is_sold_twice_and_each_block_has_one(case, policy):
    result, portfolio, _ = run(case)
    power = wide(result.dispatch, policy, "mw", "asset")
    after = wide(result.dispatch, policy, "stored_mwh", "asset").store
    sold = wide(result.bids, policy, "mw", "market").reindex(
        columns=[*RESERVES, "late"], fill_value=0
    )
    assert sold.to_numpy().max() > 1
    floor, (low, high) = portfolio.assets["store"].min_level * 20, portfolio.limits_mw
    up, down = 1.25 * sold.fcr + sold.afrr_up + sold.late, 1.25 * sold.fcr + sold.afrr_down
    beyond = [power.store + up - 10, down - power.store - 10]
    beyond += [power.sum(axis=1) + up - high, low + down - power.sum(axis=1)]
    for level in (after, after.shift(fill_value=10.0)):
        beyond.append(floor + (up - sold.fcr) / 0.9**0.5 - level)
        beyond.append(level + (down - sold.fcr) * 0.9**0.5 - 20)
    assert np.max(beyond) < 1e-5
    wall = sold.index.tz_convert("Europe/Copenhagen").tz_localize(None)
    for product, shift in (("fcr", 0), ("afrr_up", 0), ("late", 1)):
        blocks = sold[product].groupby((wall + pd.Timedelta(hours=shift)).floor("4h"))
        assert (blocks.max() - blocks.min()).max() < 1e-6


@every_case
def test_the_ledger_is_what_the_raw_prices_make_of_the_bids_and_the_dispatch(case, policy):
    (result, portfolio, dt), (frame, zone) = run(case), raw(case)
    power, bids = (
        wide(result.dispatch, policy, "mw", "asset"),
        result.bids[result.bids.policy == policy],
    )
    prices, net = frame.loc[power.index], power.sum(axis=1)
    energy = bids[bids.market == "day_ahead"]
    taken = energy.price.isna() | (prices.price_da[energy.ts].to_numpy() >= energy.price)
    sold = (energy.mw * taken).groupby(energy.ts).sum()
    left = net - sold
    two = zone.settlement == "two_price"
    price = np.where(left > 0, prices.price_down, prices.price_up) if two else prices.price_rt
    hourly = {
        "day_ahead": sold * prices.price_da,
        "imbalance": left * (price - portfolio.imbalance_impact * left),
        "subsidy": 5 * power.get("farm", 0 * net),
        "wear": -portfolio.assets["store"].wear * power.store.clip(lower=0),
        "fee": -portfolio.fee * sold.abs(),
        "import_tariff": portfolio.import_tariff * net.clip(upper=0),
    }
    for name, product in portfolio.sold.items():
        own = bids[bids.market == name]
        hourly[name] = own.mw * prices[product.price].reindex(own.ts).to_numpy()
    expected = {item: cash.sum() * dt for item, cash in hourly.items()}
    months = net.index.tz_convert("Europe/Copenhagen").month
    expected["peak_charge"] = portfolio.peak_charge * net.clip(upper=0).groupby(months).min().sum()
    booked = wide(result.ledger, policy, "cash", "item").sum()
    lacking = result.ledger.query("item == 'unserved' and policy == @policy")
    assert set(booked.index) <= {*expected, "unserved"}
    assert set(lacking.asset) <= (set() if portfolio.carry else {"store"})
    assert booked.reindex(expected, fill_value=0).to_dict() == pytest.approx(expected, abs=0.01)
    assert result.summary.profit[policy] == pytest.approx(booked.sum())
    if policy == "perfect":
        assert left.abs().max() < 1e-6
    else:
        np.testing.assert_allclose(bids.mw * 10, (bids.mw * 10).round(), atol=1e-9)


def scrambled(frame, cutoffs):
    other = frame.copy()
    for name in frame:
        late = frame.index >= pd.Timestamp(cutoffs.get(name, cutoffs[None]), tz="Europe/Copenhagen")
        other.loc[late, name] = frame.loc[late, name] * np.random.default_rng(0).uniform(
            0.3, 1.2, late.sum()
        )
    return other


def rows_of(result, table, until):
    rows = getattr(result, table)
    chosen = (rows.policy != "perfect") & (rows.ts < pd.Timestamp(until, tz="Europe/Copenhagen"))
    assert chosen.any()
    return rows[chosen].reset_index(drop=True)


@pytest.mark.parametrize("case", ["site", "battery, reserves"])
def test_nothing_after_a_gate_changes_its_bids(case):
    """Nor does the rest of the day before, which decides what the battery really holds."""
    (frame, zone), (period, _, _, settings) = raw(case), CASES[case]
    auctioned = ["price_da", *(f"price_{name}" for name in RESERVES)]
    cutoffs = {None: "2024-03-31 11:00", **dict.fromkeys(auctioned, "2024-04-01")}
    cutoffs |= {name: "2024-04-02" for name in frame if name.endswith("_forecast")}
    first, second = run(case)[0], backtest(scrambled(frame, cutoffs), *period, zone, **settings)
    pd.testing.assert_frame_equal(*(rows_of(r, "bids", "2024-04-02") for r in (first, second)))
    assert first.summary.profit["optimised"] != second.summary.profit["optimised"]


@pytest.mark.parametrize("hour", [3, 14])
def test_nothing_after_a_step_changes_what_was_done_before(hour):
    (frame, zone), (period, _, _, settings) = raw("site, no carry"), CASES["site, no carry"]
    now = f"2024-10-28 {hour:02}:00"
    cutoffs = {None: "2024-10-29", **dict.fromkeys(("wind", "solar", "load"), now)}
    cutoffs |= dict.fromkeys(("price_up", "price_down"), f"2024-10-28 {hour - 1:02}:00")
    first, second = (
        run("site, no carry")[0],
        backtest(scrambled(frame, cutoffs), *period, zone, **settings),
    )
    pd.testing.assert_frame_equal(*(rows_of(r, "dispatch", now) for r in (first, second)))
    assert not first.dispatch.equals(second.dispatch)


@pytest.mark.parametrize("lot_mw", [0, 0.1, 2])
def test_a_battery_alone_never_trades_the_day_again(lot_mw):
    result = backtest(market()[["price_da"]], *SPRING, lot_mw=lot_mw)
    assert all(imbalance(result, policy).abs().max() < 1e-6 for policy in POLICIES)
    assert position(result, "optimised").abs().max() == 10
    assert any("settle at price_da" in each for each in result.assumptions)


def test_the_day_on_which_the_auction_turns_to_quarter_hours():
    quarters = market(minutes=15)[["price_da", "price_rt"]]
    change = pd.Timestamp("2024-03-28", tz="Europe/Copenhagen")
    frame = pd.concat([quarters[quarters.index < change].resample("h").mean(), quarters[change:]])
    result = backtest(frame, "2024-03-27", "2024-03-29")
    own = [
        rows[rows.policy == "optimised"].groupby("day").minutes.max().tolist()
        for rows in (result.bids, result.ledger)
    ]
    assert own == [[60, 60, 15], [60, 15, 15]]
    assert result.summary.imbalance["optimised"] == 0


def test_a_gap_in_a_meter_leaves_its_day_unsettled_and_the_next_starts_where_the_bids_led():
    frame = market()
    frame.loc["2024-03-28 10:00Z", "wind"] = np.nan
    result = backtest(
        frame, "2024-03-27", "2024-03-29", assets={n: SITE[n] for n in ("farm", "store")}
    )
    assert result.days.status.tolist() == ["settled", "planned", "settled"]
    assert "wind lacks 1 of 24" in result.days.reason[1]
    assert result.bids.day.nunique() == 3
    assert result.summary.days.tolist() == [2, 2, 2]
