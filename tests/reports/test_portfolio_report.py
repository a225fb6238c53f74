"""The first screen and a portfolio's page, against sums made here from the stored rows."""

import re
from dataclasses import replace
from datetime import date

import pytest
from browsing import browse, needs_chromium
from python_calamine import CalamineWorkbook

import nightwind as nw
from nightwind import sql
from nightwind.market.project import Project
from nightwind.market.zone import Zone
from nightwind.reports.charts import load_chart
from nightwind.reports.formatting import about
from nightwind.reports.scope import Scope
from nightwind.runtime.session import open_session
from nightwind.warehouse.reader import open_published

from projects import copy_project, edit_config, load_project, one, rows, store
from support import synthetic_market

FIRST, LAST, NIGHT = date(2024, 3, 24), date(2024, 4, 2), date(2024, 4, 3)
PORTFOLIO = f"""
[portfolios.north]
start = {FIRST}
reserves = ["fcr"]
assets.store = {{ kind = "battery", power_mw = 10, energy_mwh = 20, wear = 2 }}
assets.farm = {{ kind = "wind", series = "wind", scale = 0.01, capacity_mw = 40 }}
"""


@pytest.fixture(scope="module")
def north(prefect, tmp_path_factory):
    """Ten days and a night in base, and two days at two other sizes."""
    folder = load_project(tmp_path_factory.mktemp("north") / "project", ("forecast",))
    sun = synthetic_market()["solar"]
    store(folder, {"price_fcr": replace(sun, values=sun.values / 100)})
    edit_config(folder, new=PORTFOLIO)
    project = nw.Project(folder.root)
    project.backfill(FIRST, LAST)
    project.sweep({"north.store.energy_mwh": [10, 40]}, FIRST, date(2024, 3, 25))
    project.run(NIGHT, fetch=False)
    return folder


def build(project: Project, first=None, last=None, format="html"):
    from nightwind.tasks.report import refresh_views, render

    refresh_views.fn(project)
    return render.fn(project, first, last, None, format)


def words(path):
    html = re.sub(r"<(script|pre)\b.*?</\1>", "", path.read_text("utf-8"), flags=re.S)
    return " ".join(re.sub(r"<[^>]+>", " ", html).split())


@pytest.fixture(scope="module")
def book(north):
    return CalamineWorkbook.from_path(build(north, format="xlsx"))


def sheet(book, name):
    return book.get_sheet_by_name(name).to_python()


def under(cells, heading):
    """The rows of the table under a heading and its note, without their header."""
    start = next(n for n, row in enumerate(cells) if str(row[0]).startswith(heading)) + 3
    found = [*cells[start:], [""]]
    return found[: next(n for n, row in enumerate(found) if row[0] == "")]


def profit(project, policy, variant="base", first=FIRST, last=NIGHT):
    query = (
        "SELECT sum(cash) FROM ledger"
        " WHERE variant = $variant AND policy = $policy AND day BETWEEN $first AND $last"
    )
    return one(project, query, variant=variant, policy=policy, first=first, last=last)


def test_figures_are_rounded_to_what_is_known():
    assert [about(1234567), about(-0.04567, 2), about(99960, signed=True)] == [
        "1,230,000",
        "-0.046",
        "+100,000",
    ]


def test_the_first_screen_says_what_it_is_what_it_earned_and_what_to_bid(north):
    index = north.reports / "index.html"
    text = words(index)
    own, simple, perfect = (profit(north, each) for each in ("optimised", "simple", "perfect"))
    assert "10 MW, 20 MWh battery; 40 MW wind farm; sells FCR" in text
    assert f"Profit {about(own)} EUR over 11 days" in text
    assert f"Per MW and year {about(own / 11 * 365 / 50, 2)} EUR on 50 MW, scaled up" in text
    assert f"Against simple trading {about(own - simple, 2, signed=True)} EUR" in text
    assert f"Of perfect foresight {own / perfect:.1%}" in text
    assert "its 95% interval is" in text
    assert "Bids for Wednesday 2024-04-03: sell up to" in text
    assert "replayed after the gate, too late to send" in text
    link = re.search(r'href="([^"]+)">Bid file', index.read_text("utf-8"))[1]
    assert (north.reports / link).read_text().startswith("market,start,end,mw,price")


def test_a_shorter_period_has_its_own_figures_and_no_later_bids(north, tmp_path):
    text = words(build(copy_project(north, tmp_path / "copy"), date(2024, 4, 1), LAST))
    own = profit(north, "optimised", first=date(2024, 4, 1), last=LAST)
    assert f"Profit {about(own)} EUR over 2 days" in text
    assert "It takes 10 days" in text
    assert "No bids yet" in text


def test_the_page_s_ledger_losses_record_and_sizes_add_up(north, book):
    cells = sheet(book, "DK1 north")
    totals = [profit(north, each) for each in ("simple", "optimised", "perfect")]
    *items, total = under(cells, "The ledger by item")
    assert total[1:4] == pytest.approx(totals, abs=0.5)
    assert [row[0] for row in items] == ["day_ahead", "imbalance", "fcr (store)", "wear (store)"]

    market = synthetic_market()
    spread = dict(
        zip(
            market["price_da"].ts,
            market["price_da"].values - market["price_rt"].values,
            strict=True,
        )
    )
    errors = rows(
        north,
        "SELECT epoch(ts), mw FROM ledger"
        " WHERE variant = 'base' AND policy = 'simple' AND item = 'imbalance'",
    )
    lost, gap = sum(mw * spread[ts] for ts, mw in errors), totals[2] - totals[0]
    assert under(cells, "What was lost")[0][1:4] == pytest.approx([gap, lost, gap - lost], abs=1)

    (record,) = under(cells, "The track record")
    assert record[:3] == ["replayed after the gate", 1, round(profit(north, "issued"))]

    sizes = {r[0]: r[1] for r in under(cells, "Profit by store energy_mwh") if r[3] == "optimised"}
    variants = {10: "north.store.energy_mwh=10", 20: "base", 40: "north.store.energy_mwh=40"}
    assert sizes == pytest.approx(
        {
            x: profit(north, "optimised", name, last=date(2024, 3, 25))
            for x, name in variants.items()
        }
    )


def test_the_spreadsheet_has_the_monthly_ledger(north, book):
    march = [r for r in sheet(book, "DK1 monthly ledger") if r[1:3] == ["optimised", "2024-03"]]
    assert {row[3] for row in march} == {8}
    expected = profit(north, "optimised", last=date(2024, 3, 31))
    assert sum(row[-1] for row in march) == pytest.approx(expected)


def test_a_resized_asset_does_not_take_the_old_figures_as_its_own(north, tmp_path):
    project = copy_project(north, tmp_path / "copy")
    edit_config(project, "energy_mwh = 20", "energy_mwh = 30")
    text = words(build(project))
    assert "may not be those of these assets. Run nightwind backfill --only north." in text
    assert re.search(r"Needs attention.*11 days stale.*Run nightwind backfill", text)
    page = (project.reports / "DK1" / "north.html").read_text("utf-8")
    assert '"tickvals":[10.0,40.0]' in page


def test_the_ledger_compares_policies_on_the_days_that_all_have(north, tmp_path):
    project = copy_project(north, tmp_path / "copy")
    with open_session(project, "test", {}) as session:
        for table in ("results", "ledger"):
            session.writer.execute(
                f"DELETE FROM {table} WHERE policy = 'perfect' AND day = ?", FIRST
            )
    with open_published(project) as reader:
        scope = Scope(Zone.named("DK1"), FIRST, NIGHT, None)
        path = sql.FOLDER / "charts/portfolio/20_ledger.sql"
        total = load_chart(reader, scope, path, analysis="north").data.dicts()[-1]
    assert total["simple"] == round(profit(north, "simple", first=date(2024, 3, 25)))


def test_variants_alone_give_a_sizing_chart(north, tmp_path):
    project = copy_project(north, tmp_path / "copy")
    with open_session(project, "test", {}) as session:
        for table in ("days", "results", "ledger"):
            session.writer.execute(f"DELETE FROM {table} WHERE variant = 'base'")
    build(project)
    text = words(project.reports / "DK1" / "north.html")
    assert "Profit by store energy_mwh" in text
    assert "No day of it is settled in this period, other than in variants" in text


@needs_chromium
def test_its_pages_draw_in_a_browser_and_fit_a_phone(north):
    problems, charts = browse([north.reports / "index.html", north.reports / "DK1" / "north.html"])
    assert problems == []
    assert charts >= 12
