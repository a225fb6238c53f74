"""What `optimised` earns on real markets, beside `simple`, `perfect` and a competition's winner."""

from collections.abc import Iterator
from datetime import date, time

import pandas as pd

import nightwind as nw
from nightwind.api.frames import market_of
from nightwind.market.calendar import date_range

from backtests import GERMAN_RESERVES, SITE, STORE, YEAR, denmark, forecast, germany, run, table
from harness import Row, real_file
from markets import DK1

_WAYS = {"defaults": {}, "no carry or lots": {"carry": False, "lot_mw": 0}}


def heftcom() -> Row:
    """As the competition scored it: its own periods, on Central European days."""
    given, supplied = (
        table("heftcom/energy_prices.csv.gz"),
        table("heftcom/geb_point_forecast.csv.gz"),
    )
    columns = {"price_da": given.price_da, "price_rt": given.price_imbalance}
    frame = pd.DataFrame(columns | {"plant": 2 * given.total_mwh, "geb": 2 * supplied.forecast_mwh})
    # Two periods lack an output and were not scored. Filling them lets their day settle.
    frame["plant"] = frame["plant"].interpolate(limit=2, limit_area="inside")
    series = {"plant": {"like": "wind"}, "geb": {"forecast_of": "plant"}}
    clock = {"timezone": "Europe/Paris", "gate_closure": time(9, 20), "gate_timezone": "UTC"}
    zone, days = (
        nw.Zone.named("GB", series, **clock),
        date_range(date(2024, 2, 20), date(2024, 5, 19)),
    )
    plant = nw.Wind(series="plant", capacity_mw=3600, forecast="geb", curtail=False)
    data = forecast(
        market_of(frame["2023":"2024-05"], zone, None), ["price_da@naive", "plant@geb"], days
    )
    # Its bids do not depend on the price forecast, so the cheapest will do.
    data.series["price_da@ensemble"] = data["price_da@naive"]
    done = run(nw.Portfolio(assets={"plant": plant}, imbalance_impact=0.035), data, days)
    ledger = done.tables["ledger"].to_pandas()
    scored = ledger[ledger.ts.isin(given.index[given.scored == 1])]
    earned = scored.groupby("policy").cash.sum() / 1e6
    return Row(
        f"HEFTCom 2024 on GEB's replayed forecast, {scored.ts.nunique():,} periods, million GBP",
        f"{earned['optimised']:.2f}",
        f"`simple` {earned['simple']:.2f}; `perfect` {earned['perfect']:.2f}; the winner 88.88",
        "88.2",
        bool(earned["optimised"] >= 88.2),
    )


def britain() -> Row:
    holds = {"dc": 15, "dm": 30, "dr": 60}
    products = {
        f"{kind}{side}": nw.Product(
            price=f"{kind}{side}", direction=way, block_start=23, hold_minutes=minutes
        )
        for kind, minutes in holds.items()
        for side, way in (("l", "up"), ("h", "down"))
    }
    frame = table("markets/gb_2023_2024_30min.csv.gz").drop(columns="price_mip")
    frame = frame.rename(columns=lambda c: c.removesuffix("_gbp_mw_h").replace("imbalance", "rt"))
    days = date_range(date(2024, 1, 1), date(2024, 10, 31))
    data = market_of(frame, "GB", {name: {"like": "price_fcr"} for name in products})
    portfolio = nw.Portfolio(assets={"store": STORE}, reserves=tuple(products), products=products)
    done = run(portfolio, forecast(data, ["price_da"], days), days)
    return Row(
        "The battery in Britain to October 2024, with six frequency products, GBP",
        str(done),
        done.beside,
    )


def charging() -> Row:
    cars = nw.Flexible(
        sessions=str(real_file("ev/acn_caltech/2019-09-01_2019-12-31.csv.gz")),
        session_columns={"energy_kwh": "delivered_energy (kWh)"},
        replay_sessions=True,
    )
    portfolio = nw.Portfolio(assets={"cars": cars}, peak_charge=10_000, lot_mw=0)
    done = run(portfolio, denmark(), date_range(date(2024, 9, 1), date(2024, 12, 31)))
    return Row(
        "Caltech's charging sessions on DK1, 10 EUR per kW of each month's peak",
        str(done),
        done.beside,
    )


def measure() -> Iterator[Row]:
    for way, settings in _WAYS.items():
        done = run(nw.Portfolio(assets={"store": STORE}, **settings), denmark())
        work = f"10 MW, 20 MWh battery, DK1 2024, day-ahead, {way}"
        yield Row(work, str(done), done.beside, "91%", done.percent() >= 91)
    prices = market_of(table(DK1)["2023-12-31 23:00":][["price_da"]], "DK1", None)
    done = run(nw.Portfolio(assets={"store": STORE}), forecast(prices, ["price_da"], YEAR))
    yield Row("The same with defaults, given nothing but 2024's prices", str(done), done.beside)
    for way, settings in _WAYS.items():
        done = run(
            nw.Portfolio(assets={"store": STORE}, reserves=GERMAN_RESERVES, **settings), germany()
        )
        met = done.percent() >= 96.5 and done.gain[0] > 0
        yield Row(
            f"The battery in Germany 2024, with FCR and aFRR, {way}",
            str(done),
            done.beside,
            "96.5%, above `simple`",
            met,
        )
    done = run(SITE, denmark())
    work = "50 MW wind, 30 MW solar, a load and the battery behind 25 MW, DK1 2024"
    yield Row(work, str(done), done.beside, "an interval above 0", done.gain[1] > 0)
    yield from (case() for case in (heftcom, charging, britain))
