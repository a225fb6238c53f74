"""The manual's examples run, and its generated pages are current."""

import doctest
import re
import runpy
import shlex
from pathlib import Path

import pytest
from typer.main import get_command

import nightwind as nw
from nightwind.analyses.registry import NAMES
from nightwind.cli.app import app
from nightwind.cli.options import assignments, setting_values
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
        assert sum(map(bool, results)) >= 11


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
            for value in setting_values(text):
                config.settings(key.partition(".")[0], None, {key: value})


def test_the_tutorial_and_the_readme_run_as_written(prefect, tmp_path, monkeypatch):
    from nightwind.market.project import Project

    monkeypatch.chdir(tmp_path)
    (tmp_path / "downloads").mkdir()
    frame = synthetic_frame()["2024-03-18":"2024-04-02"]
    frame.to_csv("downloads/dk1.csv")
    (frame["wind"] * 3).rename("Output").to_csv("meter.csv")
    project, (first, *rest) = Project(tmp_path / "dk"), commands(ROOT / "docs" / "tutorial.md")
    on_dk = [words for words in commands(PAGES[0]) if words[:2] == ["-C", "dk"]]
    assert on_dk[0] == first
    app(first, standalone_mode=False)
    edit_config(project, "[forecast]", '[forecast]\nmodels = ["operator", "ar"]')
    for words in rest:
        assert not app(words, standalone_mode=False), words
    assert one(project, "SELECT count(DISTINCT zone) FROM scoreboard") == 2
    assert (project.reports / "plans" / "DK1-2024-04-02.csv").exists()
    # The README's commands are the tutorial's, over all days.
    assert all(any(words == step[: len(words)] for step in rest) for words in on_dk[1:])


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
