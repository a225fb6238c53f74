"""Results that may change only with their `version`. Record: `python tests/goldens.py [NAME]`."""

import json
import sys
from collections import defaultdict
from datetime import timedelta
from pathlib import Path

import numpy as np

from nightwind.analyses.core.case import Case
from nightwind.analyses.portfolio.analysis import portfolio_analysis
from nightwind.analyses.portfolio.settings import Portfolio
from nightwind.analyses.registry import NAMES, analysis_named
from nightwind.market.series import SERIES
from nightwind.models.forecasters.registry import FORECASTERS, ModelChoice
from nightwind.models.forecasters.rolling import Rolling, add_forecasts

from portfolios import RESERVES, SITE, backtest, market
from support import (
    AUTUMN_DAY,
    ORDINARY_DAY,
    QUICK_SETTINGS,
    SPRING_DAY,
    run_day,
    synthetic_market,
    with_inputs,
)

FOLDER = Path(__file__).parent / "golden"
MODELS = (*FORECASTERS, "ensemble")
RECORDED = (*NAMES, "portfolio", *(f"model_{name}" for name in MODELS))

_DAYS = ((ORDINARY_DAY, 60, "single_price"), (AUTUMN_DAY, 60, "two_price"))
_FINE_DAY = (SPRING_DAY, 15, "single_price")


def compute(name):
    """The version and the figures of an analysis, or of the forecaster `model_NAME`."""
    if name.startswith("model_"):
        return _forecasts(name.removeprefix("model_"))
    if name == "portfolio":
        return _portfolio()
    analysis, figures = analysis_named(name), {}
    for day, minutes, rule in _DAYS[:1] if analysis.is_study else (*_DAYS, _FINE_DAY):
        data = synthetic_market(day - timedelta(21), day + timedelta(2), minutes, settlement=rule)
        result = run_day(name, data, day, **QUICK_SETTINGS.get(name, {}))
        assert result.status == "settled", result.reason
        figures |= {f"{day} {key}": value for key, value in _figures(result.outcome).items()}
    return {"version": Case(analysis, analysis.settings()).version, "figures": figures}


def _portfolio():
    terms = {"export_mw": 18, "import_mw": 15, "fee": 0.2, "import_tariff": 8, "peak_charge": 300}
    site = backtest(market(), ORDINARY_DAY, "2024-03-28", assets=SITE, reserves=RESERVES, **terms)
    alone = backtest(market(minutes=15), SPRING_DAY, "2024-04-01")
    figures = {
        f"{name} {policy}": profit
        for name, result in (("site", site), ("battery", alone))
        for policy, profit in result.summary.profit.items()
    }
    settings = Portfolio(assets=SITE)
    analysis = portfolio_analysis("site", settings, SERIES, ModelChoice(), {})
    return {"version": Case(analysis, settings).version, "figures": figures}


def _forecasts(name):
    data, figures = synthetic_market(ORDINARY_DAY - timedelta(70), ORDINARY_DAY), {}
    data = with_inputs(data) if name in ("boosted", "power_curve") else data
    models = ("operator", "ar") if name == "ensemble" else (name,)
    choice = ModelChoice.parse({"models": models}, "forecast", catalog=data.zone.catalog)
    for series in ("price_da", "wind", "solar", "load"):
        if model := choice.forecasters(series).get(name):
            job, version = Rolling(series, model), model.version
            values = add_forecasts(data, [(job, [ORDINARY_DAY])])[job.key].values
            figures[series] = _moment(values)
    return {"version": version, "figures": figures}


def _figures(outcome):
    figures = {".".join(key): value for key, value in outcome.metric_values.items()}
    columns = defaultdict(list)
    for (policy, _), (_, values) in sorted(outcome.profile_values.items()):
        columns[f"{policy} profiles"].append(values)
    for table, rows in outcome.other_rows:
        for column, values in rows.items() if table != "solves" else ():
            if np.asarray(values).dtype.kind == "f":
                columns[f"{table}.{column}"].append(np.ravel(values))
    return figures | {key: _moment(np.concatenate(parts)) for key, parts in columns.items()}


def _moment(values):
    """One number that moves if a value changes, or changes place."""
    return float(np.abs(np.nan_to_num(values)) @ np.linspace(1, 2, len(values)))


def changes(recorded, now, name):
    """The figures that differ. Networks train in single precision, which processors round apart."""
    share = 2e-2 if name in ("model_neural", "model_boosted") else 1e-4
    before, after = recorded["figures"], now["figures"]
    return {
        key: (before.get(key), after.get(key))
        for key in sorted({*before, *after})
        if not np.isclose(before.get(key, np.nan), after.get(key, np.nan), rtol=share, atol=1e-4)
    }


def record(name, folder=FOLDER):
    path, now = folder / f"{name}.json", compute(name)
    if path.exists() and (recorded := json.loads(path.read_text()))["version"] == now["version"]:
        if changed := changes(recorded, now, name):
            raise SystemExit(f"{name} has changed, so raise its version: {changed}")
        return
    now["figures"] = {key: float(f"{value:.8g}") for key, value in now["figures"].items()}
    path.write_text(json.dumps(now, indent=0) + "\n")


if __name__ == "__main__":
    for each in sys.argv[1:] or RECORDED:
        record(each)
