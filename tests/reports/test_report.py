import re
import zipfile
from datetime import date

import numpy as np
import pytest
from browsing import browse, needs_chromium
from python_calamine import CalamineWorkbook

from nightwind.analyses.registry import NAMES, analysis_named
from nightwind.market.errors import InputError
from nightwind.reports.charts import Chart
from nightwind.reports.figures import figure
from nightwind.reports.standings import Standing, Standings, block_resamples
from nightwind.reports.subjects import DEFAULT_MW
from nightwind.warehouse.reader import Rows

from projects import PERIOD, copy_project, edit_config, rows, store
from shortcuts import plainly
from support import synthetic_market

HOSTILE = '=1+1<script>alert("x")</script>\'../'


def build(project, first=None, last=None, day=None, format="html"):
    from nightwind.tasks.report import render

    return render.fn(project, first, last, day, format)


def shown(text):
    return float(text.replace(",", ""))


def test_headline_numbers_equal_the_warehouses_in_every_format(filled):
    expected = rows(
        filled, "SELECT analysis, policy, value, gain FROM scoreboard WHERE role <> 'baseline'"
    )
    html = "".join(page.read_text("utf-8") for page in build(filled).parent.glob("DK1/*.html"))
    markdown = build(filled, format="md").read_text("utf-8")
    sheet = CalamineWorkbook.from_path(build(filled, format="xlsx")).get_sheet_by_name("Summary")
    assert len(expected) == 10
    assert "50 MW wind farm" in (filled.reports / "index.html").read_text("utf-8")
    for analysis, policy, value, gain in expected:
        row = re.search(
            rf'data-analysis="{analysis}".*?data-policy="{policy}">(.*?)</tr>', html, re.S
        )
        cells = re.findall(r'<td class="n[^>]*>([-+\d,.]+)</td>', row[1])
        assert list(map(shown, cells[:2])) == pytest.approx([value, gain], abs=0.5)
        assert f"| {policy} | {cells[0]} | {cells[1].lstrip('+')} |" in markdown
        assert any(
            r[0] == policy and r[1:3] == pytest.approx([value, gain]) for r in sheet.to_python()
        )


def test_a_period_and_a_day_can_be_chosen(filled):
    build(filled, date(2024, 3, 25), date(2024, 3, 31), date(2024, 3, 31))
    page = (filled.reports / "DK1" / "wind_bidding.html").read_text("utf-8")
    assert "over 7 days" in page
    assert "Sunday 2024-03-31 in detail" in page
    assert '"ticktext":["00:00","04:00"' in page
    with pytest.raises(InputError, match="nothing to report"):
        build(filled, date(2030, 1, 1))
    with pytest.raises(InputError, match="Nothing has been computed for 2030-01-01"):
        build(filled, day=date(2030, 1, 1))


def test_a_rebuild_drops_old_pages_and_keeps_other_files(filled):
    build(filled, PERIOD[0], PERIOD[0])
    (filled.reports / "notes.txt").write_text("mine")
    edit_config(filled, "[zones.DK1]", "[zones.DK2]")
    assert "Nothing to report yet" in build(filled).read_text("utf-8")
    assert (filled.reports / "notes.txt").read_text() == "mine"
    assert not (filled.reports / "DK1").exists()


@plainly
def test_days_under_different_settings_are_flagged(filled):
    from nightwind.flows.backfill import backfill

    edit_config(filled, new="[wind_bidding]\ncapacity_mw = 20\n")
    backfill(filled.root, PERIOD[0], PERIOD[0], only=["wind_bidding"])
    build(filled)
    page = (filled.reports / "DK1" / "wind_bidding.html").read_text("utf-8")
    assert "under 2 different settings" in page
    assert "changed after 13 days of it" in page
    assert "notice" not in (filled.reports / "DK1" / "procurement.html").read_text("utf-8")


def test_users_text_stays_text(filled):
    edit_config(filled, "[zones.DK1]", f"[zones.DK1]\nnote = '''{HOSTILE} '''")
    store(filled, {"net_import": synthetic_market()["load"]}, source=HOSTILE + "x.csv")
    build(filled)
    for page in filled.reports.rglob("*.html"):
        text = page.read_text("utf-8")
        assert "&lt;script&gt;alert" in text
        assert "<script>alert" not in text
    assert "<script" not in build(filled, format="md").read_text("utf-8")
    with zipfile.ZipFile(build(filled, format="xlsx")) as book:
        assert b"=1+1&lt;script&gt;" in book.read("xl/sharedStrings.xml")
        assert not any(b"<f>" in book.read(name) for name in book.namelist())


@pytest.mark.parametrize(
    ("gain", "interval", "words"),
    [
        (
            900,
            (100, 2000),
            "curtail, raised revenue by 900 EUR (2.0%) against forecast over 30 days, 45% of",
        ),
        (900, (-100, 2000), "cannot be told from zero"),
        (900, None, "too few to tell from chance"),
        (
            -900,
            (-2000, -100),
            "No policy beat the baseline: the nearest, curtail, cut revenue by 900",
        ),
    ],
)
def test_the_sentence_claims_no_more_than_the_interval(gain, interval, words):
    baseline = Standing("forecast", "baseline", 45000, 0, None, None, 0, 0)
    policy = Standing("curtail", "policy", gain, gain, interval, 0.45, 0.5, 0)
    assert (
        words
        in Standings(analysis_named("wind_bidding"), "EUR", 30, [baseline, policy], "").sentence()
    )


@pytest.mark.parametrize(("study", "mw"), DEFAULT_MW.items())
def test_a_study_is_named_with_the_size_that_its_settings_state(study, mw):
    fields = analysis_named(study).settings.model_fields
    assert f" {mw} MW" in (fields.get("capacity_mw") or fields["peak_load_mw"]).description


def test_a_line_that_lies_on_another_leaves_it_in_sight():
    points = [(x, y * x, name) for name, y in (("a", 1), ("b", 2), ("c", 1)) for x in (0, 1)]
    drawn = figure(Chart("", "line", "", Rows(["x", "y", "trace"], points)), "UTC", {})
    assert [trace["line"].get("dash") for trace in drawn["data"]] == [None, None, "dash"]


def test_the_bootstrap_interval_covers_the_mean_of_autocorrelated_days():
    noise = np.random.default_rng(0).standard_normal((300, 367))
    gains = noise[:, :-2] + noise[:, 1:-1] + noise[:, 2:]
    resamples = block_resamples(365)
    low, high = np.array([np.quantile(g[resamples].mean(axis=1), [0.025, 0.975]) for g in gains]).T
    # Resampling single days would cover about 74%.
    assert 0.89 < np.mean((low < 0) & (high > 0)) < 0.98


@needs_chromium
def test_every_page_draws_in_a_browser_offline_and_fits_a_phone(everything, tmp_path):
    project = copy_project(everything, tmp_path / "project")
    build(project)
    pages = sorted(project.reports.rglob("*.html"))
    assert {page.stem for page in pages} == {*NAMES, "index", "variants", "data_quality"}
    variants = (project.reports / "DK1" / "variants.html").read_text("utf-8")
    assert ">fixed margin<" in variants
    assert re.findall(r'"name":"(.*?)"', variants) == ["baseline", "best policy", "perfect"]
    problems, charts = browse(pages)
    assert problems == []
    assert charts > 3 * len(NAMES)
