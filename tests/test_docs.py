"""The manual's examples run, its links and citations lead somewhere, and it is current.

`Reader` does what a page says, block by block, in this process and on a few days of made-up data.
"""

import configparser
import doctest
import os
import pkgutil
import re
import runpy
import shlex
import shutil
import tomllib
from contextlib import chdir, nullcontext
from datetime import timedelta
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest
import tomlkit
from typer.main import get_command

from nightwind.analyses.registry import NAMES
from nightwind.cli.app import app
from nightwind.market.project import Project
from nightwind.runtime import scaffold
from nightwind.runtime.config import Config

from fake_services import TOKEN, FakeServices
from fleets import instance, thermal, written
from networks import FIVE_BUS
from projects import rows
from shortcuts import without_prefect, without_processes
from support import QUICK_SETTINGS, nightwind, synthetic_frame

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
CLI = get_command(app)
DAY = "2024-04-01"

ONLY_PARSED = {
    "nightwind serve": "a daemon; flows/test_serve.py starts it",
    "nightwind backfill --cluster": "needs a Dask scheduler; flows/test_crashes.py starts one",
    "nightwind -C /srv/dk serve": "systemd's",
    "nightwind -C /srv/dk run": "cron's",
    "make demo": "installs the package",
    "make test": "this suite",
    "make bench": "takes an hour, on third parties' files",
    "python benchmarks/": "the same",
}
"""The examples that are not run, by how they begin."""

OUTCOMES = {
    "README": ["FROM portfolio_summary", "reports/index.html"],
    "tutorial": [
        "FROM scoreboard WHERE zone = 'FARM'",
        "FROM track_record WHERE issued IS NOT NULL",
        "reports/bids/portfolio-2024-04-02.csv",
    ],
    "how-to": [
        *(
            f"FROM portfolio_summary WHERE policy = 'issued' AND portfolio = '{name}'"
            for name in ("bess", "north", "depot")
        ),
        "FROM loads WHERE withdrawn_at IS NOT NULL AND source LIKE '%vendor.csv'",
        "reports/DK1/bess.html: Profit by store energy_mwh",
    ],
    "fetching": [
        "FROM portfolio_summary",
        "FROM series WHERE zone = 'AT' AND series = 'price_fcr'",
        "FROM loads WHERE zone = 'NYISO' AND request LIKE '%HUD%'",
        "FROM vintages WHERE series = 'farm_wind_speed_100m'",
    ],
    "plugins": [
        "FROM scoreboard WHERE analysis = 'night_shift' AND gain > 0",
        "FROM forecast_scores WHERE model = 'recent_mean'",
        "reports/DK1/night_shift.html: Night shift",
    ],
    "python": ["FROM scoreboard WHERE days = 3"],
    "reports": ["reports/report.xlsx", "results.parquet"],
    "variants": ["FROM variant_comparison WHERE variant LIKE 'procurement%'"],
}
"""What a page leaves in its project: queries that must have rows, and files with any text."""

PRINTED = {"README": r"optimised +-?\d.*\nperfect +perfect +\d", "how-to": r"cautious\W+\d"}


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(text):
    found = [page for page in PAGES if text in page.read_text("utf-8")]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.stem)


def merged(old, new):
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return old | {key: merged(old.get(key), value) for key, value in new.items()}


def configure(project, settings):
    """Put each setting under its heading in nightwind.toml."""
    whole = merged(tomllib.loads(project.config.read_text("utf-8")), settings)
    project.config.write_text(tomlkit.dumps(whole), "utf-8")
    Config.load(project)


def parse(words):
    """Check a command without running it, and return its parameters."""
    program, *words = words
    if program == "make":
        assert f"\n{words[0]}:" in (ROOT / "Makefile").read_text("utf-8")
    elif program == "python":
        assert (ROOT / words[0]).exists()
    else:
        assert program == "nightwind"
        name, *arguments = words[2:] if words[0] == "-C" else words
        return CLI.commands[name].make_context(name, arguments).params


class Reader:
    """Follows a page in the working folder. Each method takes a block in its language."""

    def __init__(self):
        self.names = {}

    @property
    def project(self):
        return Project(Path("dk" if Path("dk").exists() else ".").resolve())

    def sh(self, text):
        for line in text.splitlines():
            words = shlex.split(line.partition(" >> ")[0], comments=True)
            program, *words = [word for word in words if not re.match("[A-Z_]+=", word)]
            words = [Path(program).name, *words]
            given = parse(words)
            if not " ".join(words).startswith(tuple(ONLY_PARSED)):
                self.command(words[1:], given)

    def command(self, words, given):
        """Run it, on few days if it leaves its period open."""
        if "fetch" in words and not given["last"]:
            words += ["--from", "2024-03-22", "--to", DAY]
        elif {"backfill", "sweep"} & set(words) and not given["first"]:
            words += ["--from", DAY, "--to", DAY]
        print(nightwind(*words).stdout)
        if "query" in words:
            self.sql(given["sql"])

    def sql(self, text):
        assert rows(self.project, text), text

    def toml(self, text):
        settings = tomllib.loads(text)
        if "entsoe" in text:
            os.environ["ENTSOE_API_KEY"] = TOKEN
        if "layout" in settings:
            (self.project.root / "layouts.toml").write_text(text, "utf-8")
            self.sh("nightwind ingest meter-march.csv")
            return
        for name in settings.get("project", {}).get("plugins", []):
            (self.project.root / name).touch()
        configure(self.project, settings)
        for name in settings.keys() & set(NAMES):
            self.sh(f"nightwind backfill --only {name}")
            self.sql(f"FROM days WHERE analysis = '{name}' AND status = 'settled'")

    def python(self, text):
        if text.startswith(">>> "):
            test = doctest.DocTestParser().get_doctest(text, self.names, "example", None, 0)
            assert not doctest.DocTestRunner().run(test).failed
        elif "nw.register" in text or "nw.strategy" in text:
            with (self.project.root / "rules.py").open("a", encoding="utf-8") as file:
                file.write(text)
        else:
            exec(text, self.names)

    def ini(self, text):
        unit = configparser.ConfigParser()
        unit.read_string(text)
        self.sh(unit["Service"]["ExecStart"])

    def cron(self, text):
        *times, command = text.split(maxsplit=5)
        assert re.fullmatch(r"[\d*/,-]+", "".join(times))
        self.sh(command)


@pytest.fixture(scope="module")
def quick(prefect, tmp_path_factory):
    """New projects get quick models, no study unless it is named, and the loopback services."""
    write_zone, empty = (
        scaffold.write_zone,
        scaffold.add_zone(tmp_path_factory.mktemp("empty"), "DK1", {}),
    )

    def write_quick_zone(project, *arguments):
        if not project.config.exists():  # Building a warehouse takes longer than copying one.
            shutil.copytree(empty.root, project.root, dirs_exist_ok=True)
            project.config.unlink()
        write_zone(project, *arguments)
        off = {name: {"enabled": False} for name in NAMES if name != "forecast"}
        configure(project, merged(off, QUICK_SETTINGS) | {"fetch": services.settings()})
        return project

    with (
        FakeServices(now="2024-06-01T03:00") as services,
        patch.object(scaffold, "write_zone", write_quick_zone),
        without_processes(),
    ):
        yield


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The files that the manual asks its reader for."""
    folder = tmp_path_factory.mktemp("files")
    for name in ("downloads", "depot", "grids"):
        (folder / name).mkdir()
    frame = synthetic_frame()["2024-03-19":"2024-04-02"]
    frame[["price_da", "price_rt", "wind", "wind_forecast", "load"]].to_csv(
        folder / "downloads/dk1.csv"
    )
    fcr = 12 + frame["solar"] / 100
    frame[["price_da", "price_rt"]].assign(price_fcr=fcr)["2024-03-22":].to_csv(
        folder / "market.csv"
    )
    frame["price_da"].to_csv(folder / "prices.csv")
    frame["price_da"][-2:].add(2000).to_csv(folder / "revised.csv")
    (frame["wind"] / 100).rename("farm").to_csv(folder / "farm.csv")
    (frame["wind_forecast"] / 100).rename("vendor").to_csv(folder / "vendor.csv")
    speed = frame["wind_forecast"] ** (1 / 3) / 2
    weather = {"issued": frame.index.floor("D") - timedelta(2), "u100": speed, "v100": speed / 2}
    frame.assign(**weather)[list(weather)].to_csv(folder / "weather.csv")
    hubs = [frame[["price_da"]].assign(node=name) for name in ("WESTERN HUB", "EASTERN HUB")]
    pd.concat(hubs).rename(columns={"node": "area"}).to_csv(folder / "lmps.csv")

    (frame["wind"] * 3).rename("Output").to_csv(folder / "meter.csv")
    local = frame["wind"].tz_convert("Europe/Copenhagen").tz_localize(None)[:48] * 1000
    local.rename("Output").rename_axis("Time").to_csv(folder / "meter-march.csv")
    local.rename("Output").to_excel(folder / "meter.xlsx")

    arrival = frame.index[frame.index.hour == 16]
    sessions = {"arrival": arrival, "departure": arrival + timedelta(hours=12), "energy_kwh": 30}
    for name in ("depot.csv", "depot/sessions.csv"):
        pd.DataFrame(sessions).to_csv(folder / name, index=False)
    (folder / "grids/my_case.m").write_text(FIVE_BUS)
    case = instance([60, 80], {"coal": thermal([(50, 1000), (100, 1500)])})
    written(folder, case).rename(folder / "instance.json")
    return folder


@pytest.fixture(scope="module")
def started(quick, files, tmp_path_factory):
    """The files, in a project of DK1 that has a revised and suspect price, and a day of results."""
    folder = shutil.copytree(files, tmp_path_factory.mktemp("started") / "project")
    with chdir(folder), without_prefect():
        for line in (
            "init --zone DK1",
            "ingest downloads revised.csv",
            f"add battery store power_mw=10 energy_mwh=20 start={DAY}",
            f"backfill --only portfolio,wind_bidding,forecast --from {DAY} --to {DAY}",
        ):
            nightwind(*line.split())
    return folder


@pages_with("```")
def test_the_page_runs_as_written(page, quick, files, started, tmp_path, monkeypatch, capsys):
    begins_anew = re.search(r"^nightwind .*init |Project.create", page.read_text("utf-8"), re.M)
    folder = shutil.copytree(files if begins_anew else started, tmp_path / "work")
    monkeypatch.chdir(folder)
    reader = Reader()
    with patch.dict(os.environ), nullcontext() if page.stem == "README" else without_prefect():
        for language, text in blocks(page):
            getattr(reader, language)(text)
    for outcome in OUTCOMES.get(page.stem, ()):
        if outcome.startswith("FROM"):
            reader.sql(outcome)
        else:
            name, _, text = outcome.partition(": ")
            assert text.encode() in (reader.project.root / name).read_bytes()
    if page.stem in PRINTED:
        assert re.search(PRINTED[page.stem], capsys.readouterr().out)


@pages_with("nightwind ")
def test_commands_stand_in_blocks_or_name_real_flags(page):
    text = page.read_text("utf-8")
    assert not re.search("^ {4}nightwind ", text, re.M), "an indented block is not run"
    for name, rest in re.findall(r"`nightwind ([a-z]+)([^`]*)`", text):
        flags = {flag for parameter in CLI.commands[name].params for flag in parameter.opts}
        assert set(re.findall(r"--[\w-]+", rest)) <= flags


def test_the_python_page_s_names_exist(prefect):
    text = (ROOT / "docs/python.md").read_text("utf-8")
    names = re.findall(r"`((?:analyses|assets|flows|market|models|sources)\.[\w.]+)", text)
    assert len(names) > 30
    for name in names:
        assert pkgutil.resolve_name(f"nightwind.{name}")


def test_the_bibliography_has_every_work_that_the_manual_cites():
    listed = " ".join((ROOT / "docs/bibliography.md").read_text("utf-8").split())
    text = " ".join(word for page in PAGES for word in page.read_text("utf-8").split())
    author = r"[A-Z][a-zö]+(?:-[A-Z][a-z]+)?"
    cited = re.findall(rf"({author}(?:, {author})* and (?:{author}|others)) \(?(\d{{4}})\)", text)
    cited += re.findall(rf"\[({author}) \((\d{{4}})\)", text)
    assert len(set(cited)) > 10
    assert {work for work in cited if "{} ({})".format(*work) not in listed} == set()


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
