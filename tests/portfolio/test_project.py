"""Portfolios in a project: `add`, backfills, sweeps, and the night's bids."""

from datetime import date

import pandas as pd
import pytest

import nightwind as nw
from nightwind.cli.options import names
from nightwind.runtime.config import Config

from portfolios import backtest, market
from projects import edit_config, new_project
from support import nightwind

PRICES = market()[["price_da"]]
BATTERY = """
[zones.DK1]
[portfolios.north.assets.store]
kind = "battery"
power_mw = 10
energy_mwh = 20
"""


@pytest.fixture
def project(prefect, tmp_path, monkeypatch):
    from nightwind.flows import nightly

    monkeypatch.setattr(nightly, "render", lambda *_: "")
    project = nw.Project(new_project(tmp_path / "project", ()).root)
    text = project._folder.config.read_text().replace("\n[forecast]\nenabled = false\n", "")
    project._folder.config.write_text(text.replace("[forecast]", "[forecast]\nenabled = false"))
    project.add("battery", "store", "north", power_mw=10, energy_mwh=20, start=date(2024, 3, 25))
    return project


def before(day):
    return PRICES[PRICES.index < pd.Timestamp(day, tz="Europe/Copenhagen")]


def test_a_backfill_gives_what_memory_does_and_a_sweep_sizes_the_battery(project):
    project.ingest(PRICES)
    (line,) = project.backfill("2024-03-25", "2024-03-31", only="north").earnings
    ours, theirs = (
        project.query("FROM portfolio_summary"),
        backtest(PRICES, "2024-03-25", "2024-03-31").summary,
    )
    numbers = theirs.select_dtypes("number").reset_index(drop=True)
    pd.testing.assert_frame_equal(
        ours[numbers.columns], numbers, check_dtype=False, check_names=False
    )
    profit, share = theirs.loc["optimised", ["profit", "percent_of_perfect"]]
    assert f"{profit:,.0f} EUR over 7 settled days, {share:.1f}% of perfect" in line
    assert ours.profit_per_mw_year[1] == pytest.approx(profit / 10 / 7 * 365)

    project.sweep({"north.store.energy_mwh": [10, 40]}, "2024-03-25", "2024-03-31")
    sizes = project.query("FROM portfolio_summary WHERE policy = 'perfect' ORDER BY profit")
    assert sizes.variant.tolist() == [
        "north.store.energy_mwh=10",
        "base",
        "north.store.energy_mwh=40",
    ]
    with pytest.raises(nw.InputError, match="Did you mean 'store'"):
        project.sweep({"north.stor.energy_mwh": [10]})


def test_issued_bids_are_settled_as_written_over_a_missed_night_and_a_revision(project):
    def night(day):
        project.ingest(before(day))
        project.run(day, fetch=False)
        return pd.read_csv(project.root / "reports" / "bids" / f"north-{day}.csv")

    files = {day: night(day) for day in ("2024-03-28", "2024-03-29", "2024-03-31")}
    assert list(files["2024-03-31"]) == ["market", "start", "end", "mw", "price"]
    assert files["2024-03-31"].iloc[1, 1:3].tolist() == [
        "2024-03-31T01:00:00+01:00",
        "2024-03-31T03:00:00+02:00",
    ]
    revised = PRICES.assign(price_da=PRICES.price_da.to_numpy()[::-1])
    project.ingest(revised)
    project.run("2024-03-31", fetch=False)
    assert pd.read_csv(project.root / "reports/bids/north-2024-03-31.csv").equals(
        files["2024-03-31"]
    )

    record = project.query("FROM track_record")
    earned = [
        f.mw @ revised.price_da[pd.to_datetime(f.start, utc=True)].to_numpy()
        for f in files.values()
    ]
    assert record.issued.tolist() == pytest.approx(earned)
    assert record.replayed.all()
    assert (record.issued != record.backtest).all()
    store = project.query("FROM dispatch WHERE policy = 'issued' ORDER BY ts")
    assert store.mw.tolist() == pytest.approx(pd.concat(files.values()).mw.tolist())
    change = -store.mw * 0.9 ** (0.5 - (store.mw > 0))
    assert store.stored_mwh.tolist() == pytest.approx((10 + change.cumsum()).tolist())
    assert set(project.query("FROM scoreboard").days) == {7}


def test_before_the_gate_the_last_bids_count_and_start_from_the_measured_level(
    project, monkeypatch
):
    from nightwind.tasks import bids

    gate = nw.Zone.named("DK1").gate(date(2024, 3, 28))
    monkeypatch.setattr(bids, "time", type("Clock", (), {"time": lambda: gate - 60}))
    edit_config(project._folder, "energy_mwh = 20", 'energy_mwh = 20\nstored = "level"')
    edit_config(project._folder, new='\n[series.level]\nunit = "MWh"\n')
    project.ingest(before("2024-03-28"))
    hours = pd.date_range("2024-03-27 06:00Z", periods=2, freq="h")
    for level in (0.0, 20.0):
        project.ingest(pd.DataFrame({"level": level}, hours))
        project.run("2024-03-28", fetch=False)
        mw = pd.read_csv(project.root / "reports/bids/north-2024-03-28.csv").mw
        assert (mw[mw != 0].iloc[0] > 0) == (level > 0)
    issued = project.query("FROM bids WHERE policy = 'issued' ORDER BY ts")
    assert issued.mw.tolist() == mw.tolist()
    assert project.query("FROM issued_bids").issued_at.nunique() == 2


def test_one_portfolio_s_failure_stops_no_other(project):
    (project.root / "rules.py").write_text(
        "import nightwind as nw\n\n@nw.strategy\ndef bad(gate):\n    return {}[1]\n"
    )
    edit_config(project._folder, new='\n[project]\nplugins = ["rules.py"]\n')
    project.add(
        "battery",
        "b",
        "own",
        power_mw=10,
        energy_mwh=20,
        strategies=["bad"],
        start=date(2024, 3, 27),
    )
    assert "lacks price_da, farm" in project.add("wind", "farm", "windy")[-1]
    project.ingest(before("2024-03-28"))
    with pytest.raises(nw.PartlyFailed) as end:
        project.run("2024-03-28", fetch=False)
    lack, *days = end.value.summary.failures
    assert "windy lacks farm (for the asset farm)" in lack
    assert days
    assert all("rules.py, line 5: KeyError" in day for day in days)
    assert len(list((project.root / "reports" / "bids").glob("*.csv"))) == 2


def test_add_keeps_the_comments_and_changes_nothing_when_it_refuses(tmp_path):
    config = tmp_path / "nightwind.toml"
    config.write_text("# Mine\n" + BATTERY + "# Also mine\n")
    said = nightwind(
        "-C", tmp_path, "add", "load", "works", "scale=2", "fee=0.1", "--portfolio", "north"
    )
    text = config.read_text()
    assert "lacks price_da, works" in said.stdout
    assert text.count("ine\n") == 2
    north = Config.parse(text).portfolios["north"]
    assert (north.fee, list(north.assets), north.assets["works"].scale) == (
        0.1,
        ["store", "works"],
        2,
    )
    with pytest.raises(nw.InputError, match=r"assets\.b\.energy_mwh is missing"):
        nw.Project(tmp_path).add("battery", "b", power_mw=1)
    assert config.read_text() == text


def test_every_use_of_only_counts():
    assert names(["north, south", "tariff"]) == ["north", "south", "tariff"]


def test_an_added_portfolio_keeps_its_zone_when_the_project_gains_another(tmp_path):
    config = tmp_path / "nightwind.toml"
    config.write_text("[zones.DK1]\n")
    nw.Project(tmp_path).add("battery", "b", portfolio="mine", power_mw=1, energy_mwh=2)
    assert Config.parse(config.read_text() + "[zones.DK2]\n").portfolios["mine"].zone == "DK1"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("power_mw = 10", "power_mw = -1", r"north\.assets\.store\.power_mw = -1"),
        ("power_mw", "powr_mw", r"Did you mean 'portfolios\.north\.assets\.store\.power_mw'"),
        ("= 20", "= 20\nmin_level = 0.6", r"store: initial_level must lie between"),
        ('"battery"', '"batery"', "Did you mean 'battery'"),
        (
            '"battery"',
            '"flexible"\nwindow = "23:00-00:30"',
            "store: 20 MWh do not fit a window of 1.5",
        ),
        ("north", "ledger", "ledger is taken"),
        ("[zones.DK1]", "[zones.DK1]\n[zones.DK2]", r"north\.zone must name one of"),
        (
            "[zones.DK1]",
            '[zones.DK1]\n[portfolios.north]\nreserves = ["frc"]',
            "Did you mean 'fcr'",
        ),
        (
            "[zones.DK1]",
            '[zones.DK1]\n[portfolios.north]\nstrategies = ["x"]',
            "@nightwind.strategy",
        ),
        (
            "[zones.DK1]",
            '[zones.DK1]\n[portfolios.north]\nissue = "perfect"',
            "must be one of simple",
        ),
        ("[zones.DK1]", '[zones.DK1]\n[portfolios.north]\nimport_tariff = "wind"', "wind is in MW"),
        (
            "[zones.DK1]",
            '[zones.DK1]\n[reserves.own]\nprice = "price_fcr"',
            r"own\.direction is missing",
        ),
        (
            "= 20",
            '= 20\n[portfolios.north.assets.w]\nkind = "wind"\nseries = "farm"',
            r"assets\.w\.series.*\[series\.farm\]",
        ),
        (
            "= 20",
            '= 20\n[portfolios.north.assets.w]\nkind = "wind"\nseries = "wind"\nforecast = "x"',
            r"assets\.w\.forecast",
        ),
    ],
)
def test_an_impossible_portfolio_is_refused_by_its_key(old, new, message):
    with pytest.raises(nw.InputError, match=message):
        Config.parse(BATTERY.replace(old, new))
