"""Write an asset into `nightwind.toml`, keeping the file's comments."""

import tomllib
from collections.abc import Mapping
from typing import Any

import tomlkit

from ..analyses.portfolio.assets import KINDS, Metered
from ..analyses.portfolio.settings import Portfolio
from ..market.errors import InputError, unknown
from ..market.names import check_name
from ..market.project import Project
from ..warehouse.reader import open_published
from .config import Config


def add_asset(
    project: Project, kind: str, name: str, settings: Mapping[str, Any], portfolio: str
) -> list[str]:
    """Settings of the portfolio may be among the asset's. Returns what to tell the user.

    A plant or load reads the series of its own name unless told, and that is declared if need be.
    """
    if kind not in KINDS:
        raise unknown("kind of asset", kind, KINDS)
    config = Config.load(project)
    check_name(name, "an asset")
    check_name(portfolio, "a portfolio")
    if portfolio in config.portfolios and name in config.portfolios[portfolio].assets:
        raise InputError(f"{portfolio} already has the asset {name}. Edit it in {project.config}.")
    shared = {k: v for k, v in settings.items() if k in Portfolio.model_fields and k != "assets"}
    own = {"kind": kind} | {key: value for key, value in settings.items() if key not in shared}
    if own["kind"] != kind:
        raise InputError(f"The kind is {kind}, so leave out kind={own['kind']}.")
    if isinstance(shared.get("reserves"), str):
        shared["reserves"] = shared["reserves"].split(",")

    said, additions = [], {}
    if issubclass(KINDS[kind], Metered):
        series = str(own.setdefault("series", name))
        if series not in config.catalog:
            additions["series"] = {series: {"like": kind}}
            said.append(f"Declared the series {series}, like {kind}.")
    text = project.config.read_bytes().decode("utf-8-sig")
    document = tomlkit.parse(text)
    if portfolio in config.portfolios:
        sections: Any = document["portfolios"]
        sections[portfolio].update(shared)
        shared = {}
    elif len(config.zones) == 1:  # So that it keeps its zone when the project gains another.
        shared = {"zone": next(iter(config.zones))} | shared
    additions["portfolios"] = {portfolio: {**shared, "assets": {name: own}}}
    added = tomlkit.dumps(additions).replace("\n", "\r\n" if "\r\n" in text else "\n")
    text = tomlkit.dumps(document).rstrip() + 2 * added[len(added.rstrip()) :] + added
    try:
        config = Config.parse(text, project.root)
    except tomllib.TOMLDecodeError:
        raise InputError(
            f"{project.config} gives {portfolio} or its series as an inline table, which cannot "
            "be added to. Write it as sections, or add the asset by hand."
        ) from None
    partial = project.config.with_suffix(".partial")
    try:
        partial.write_bytes(text.encode())
        partial.chmod(project.config.stat().st_mode)
        partial.replace(project.config)
    except OSError as error:
        raise InputError(f"Cannot write {project.config}: {error.strerror}.") from None

    whole = config.portfolios[portfolio]
    said.insert(0, f"Added {name} to the portfolio {portfolio}: {whole.description}.")
    if warning := whole.lot_warning(portfolio):
        said.append(f"Warning: {warning}")
    held = _held(project, config, whole)
    if lacking := [each for each in whole.series() if each not in held]:
        return [*said, f"It still lacks {', '.join(lacking)}. Use `nightwind ingest` or `fetch`."]
    return [*said, f"It has all its series. Next: `nightwind backfill --only {portfolio}`."]


def _held(project: Project, config: Config, portfolio: Portfolio) -> list[str]:
    if not project.warehouse.exists():
        return []
    zone = config.zone(portfolio.zone)
    with open_published(project) as reader:
        query = "SELECT DISTINCT series FROM series WHERE zone IN ($zone, $parent)"
        held = reader.rows(query, zone=zone.name, parent=zone.inherit).column("series")
    return held + ["price_da"] * (zone.stand_in in held)
