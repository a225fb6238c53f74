"""The manual's examples run, and its generated pages are current."""

import doctest
import re
import runpy
import shlex
from datetime import timedelta
from pathlib import Path

import pytest
from typer.main import get_command

import nightwind as nw
from nightwind.analyses.registry import NAMES
from nightwind.cli.app import app
from nightwind.cli.options import assignments, setting_values
from nightwind.market.project import Project
from nightwind.runtime.config import Config

from projects import edit_config, one, rows
from support import synthetic_frame

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    text = page.read_text("utf-8").replace("\\\n", " ")
    lines = re.findall(r"^(?: {4}|\$ )?nightwind (.*)", text, re.M)
    return [shlex.split(line, comments=True) for line in lines]


def pages_with(text):
    found = [page for page in PAGES if text in page.read_text("utf-8")]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.stem)


def test_the_generated_pages_are_current():
    for path, text in runpy.run_path(str(ROOT / "docs" / "generate.py"))["pages"]().items():
        assert path.read_text("utf-8") == text, "run python docs/generate.py"


def test_every_analysis_has_a_page_and_every_page_is_in_the_readme():
    assert {page.stem for page in PAGES if page.parent.name == "analyses"} == set(NAMES)
    readme = PAGES[0].read_text("utf-8")
    assert [page for page in PAGES[1:] if page.relative_to(ROOT).as_posix() not in readme] == []


@pages_with("](")
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pages_with(">>> ")
def test_python_examples(page):
    source = "\n".join(block for block in blocks(page, "python") if ">>> " in block)
    test = doctest.DocTestParser().get_doctest(source, {}, page.name, str(page), 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert result.attempted
    assert not result.failed


@pages_with("```sql")
def test_queries_run(page, everything):
    results = [rows(everything, query) for query in blocks(page, "sql")]
    if page.stem == "queries":
        assert sum(map(bool, results)) >= len(results) - 2


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.stem)
def test_commands_parse_and_their_settings_exist(page):
    group, config = get_command(app), Config.parse("")
    for words in commands(page):
        name, *arguments = words[2:] if words[0] == "-C" else words
        given = group.commands[name].make_context(name, arguments).params
        if name == "add":  # Its settings are an asset's.
            continue
        changes = [*(given.get("choices") or []), *(given.get("settings") or [])]
        for key, text in assignments(changes, "").items():
            # A portfolio's settings are checked where its page is run.
            for value in setting_values(text) if key.partition(".")[0] in NAMES else ():
                config.settings(key.partition(".")[0], None, {key: value})


@pytest.fixture
def files(prefect, tmp_path, monkeypatch):
    """The files that the manual asks its reader for, in the working folder."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "downloads").mkdir()
    frame = synthetic_frame()["2024-03-19":"2024-04-02"]
    frame.assign(price_fcr=12 + frame["solar"] / 100).to_csv("downloads/dk1.csv")
    frame["price_da"].to_csv("prices.csv")
    (frame["wind"] * 3).rename("Output").to_csv("meter.csv")
    (frame["wind"] / 100).rename("farm").to_csv("farm.csv")
    (frame["wind_forecast"] / 100).rename("vendor").to_csv("vendor.csv")
    speed = frame["wind_forecast"] ** (1 / 3) / 2
    weather = {"issued": frame.index.floor("D") - timedelta(2), "u100": speed, "v100": speed / 2}
    frame.assign(**weather)[list(weather)].to_csv("weather.csv")
    return tmp_path


def quicken(project):
    """Quick models, and no study unless it is asked for."""
    edit_config(project, "[forecast]", '[forecast]\nmodels = ["naive", "operator"]')
    edit_config(project, "[run]", "[run]\nworkers = 1")
    for name in set(NAMES) - {"forecast"}:
        edit_config(project, f"\n[{name}]", f"\n[{name}]\nenabled = false")


def follow(page, project):
    """Do what the page says, block by block."""
    for language, text in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if language == "toml":
            heading = "\n" + text.splitlines()[0] + "\n"
            edit_config(project, heading * (heading in project.config.read_text()), f"\n{text}")
        elif language == "python":
            (project.root / "rules.py").write_text(text)
        for line in re.findall("^nightwind (.*)", text, re.M):
            words = shlex.split(line, comments=True)
            assert not app(words, standalone_mode=False), line
            if "init" in words and "--inherit" not in words:
                quicken(project)


def test_the_tutorial_and_the_readme_run_as_written(files, capsys):
    project, tutorial = Project(files / "dk"), ROOT / "docs" / "tutorial.md"
    follow(tutorial, project)
    assert one(project, "SELECT count(DISTINCT zone) FROM scoreboard") == 2
    assert one(project, "SELECT count(issued) FROM track_record") == 1
    assert (project.reports / "bids" / "portfolio-2024-04-02.csv").exists()
    assert all(words in commands(tutorial) for words in commands(PAGES[0]))

    capsys.readouterr()
    exec(*blocks(PAGES[0], "python"), {})
    assert re.search(r"optimised +-?\d.*\nperfect +perfect +\d", capsys.readouterr().out)


@pytest.mark.slow
def test_the_how_tos_and_the_pages_on_answers_run_as_written(files, capsys):
    app(["init", "--zone", "DK1"], standalone_mode=False)
    quicken(project := Project(files))
    app(["ingest", "downloads"], standalone_mode=False)
    follow(ROOT / "docs" / "how-to.md", project)
    assert re.search(r"cautious\W+\d", capsys.readouterr().out)
    profits = "SELECT portfolio, profit FROM portfolio_summary WHERE policy = 'issued'"
    assert {name for name, _ in rows(project, profits)} == {"bess", "north", "depot"}
    assert "vendor.csv" in one(project, "SELECT source FROM loads WHERE withdrawn_at IS NOT NULL")
    assert "Profit by store energy_mwh" in (project.reports / "DK1/bess.html").read_text("utf-8")
    assert all(rows(project, query) for query in blocks(ROOT / "docs/queries.md", "sql")[:1])

    for page in ("variants.md", "reports.md"):
        follow(ROOT / "docs" / page, project)
    assert one(project, "SELECT count(*) FROM variants WHERE variant LIKE 'procurement%'") == 2
    assert (project.reports / "report.xlsx").exists()


def test_the_python_page_s_project_runs_as_written(files):
    (source,) = (block for block in blocks(ROOT / "docs/python.md", "python") if ">>>" not in block)
    create, rest = source.split("project.ingest")
    exec(create, names := {})
    quicken(project := Project(files / "dk"))
    exec(f"project.ingest{rest}", names)
    assert one(project, "SELECT max(days) FROM scoreboard") == 3


def test_the_manual_s_plug_ins_run_as_written(prefect, loaded):
    code = [block for block in blocks(ROOT / "docs/plugins.md", "python") if "nw.register" in block]
    (loaded.root / "rules.py").write_text("\n".join(code))
    edit_config(loaded, '["operator"]', '["operator", "recent_mean"]')
    edit_config(loaded, new='[project]\nplugins = ["rules.py"]\n')
    project = nw.Project(loaded.root)
    project.backfill("2024-03-30", "2024-03-31", only=["night_shift", "forecast"])
    project.report()
    assert one(loaded, "SELECT gain FROM scoreboard WHERE policy = 'shifted'") > 0
    assert one(loaded, "SELECT count(cost) FROM night_shift") == 6
    assert one(loaded, "SELECT count(*) FROM forecast_scores WHERE model = 'recent_mean'") == 1
    assert "Night shift" in (loaded.reports / "DK1" / "night_shift.html").read_text("utf-8")
