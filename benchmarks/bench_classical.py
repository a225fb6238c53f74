"""What storing arima, holt_winters and modwt_hw adds to a zone-year."""

import json
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from nightwind.models.forecasters.registry import ModelChoice

from harness import Row, nightwind
from markets import YEAR, danish_frame, new_project, rows

CLASSICAL = ("arima", "holt_winters", "modwt_hw")


def measure() -> Iterator[Row]:
    others = [name for name in ModelChoice().models if name not in CLASSICAL]
    with TemporaryDirectory() as folder:
        usual = new_project(Path(folder, "usual"), danish_frame())
        settings = f"[forecast]\nmodels = {json.dumps(others)}\n"
        fewer = new_project(Path(folder, "fewer"), danish_frame(), settings)
        runs = [(usual, ("--only", "forecast")), (fewer, ("--only", "forecast")), (fewer, ())]
        usages = [nightwind("-C", project.root, "backfill", *YEAR, *only) for project, only in runs]
        scores = rows(usual, "SELECT model, rmae FROM forecast_scores WHERE series = 'price_da'")
    both, without, rest = (usage.worker_seconds + usage.other_seconds for usage in usages)
    share = (both - without) / (without + rest)
    yield Row(
        "Processor time that the three add to a zone-year",
        f"{both - without:.0f} s, or {share:.0%}",
        f"without them: {without:.0f} s of forecasts, {rest:.0f} s of analyses",
        "15%",
        share <= 0.15,
    )
    yield Row("DK1 2024, rMAE of price", ", ".join(f"{m} {rmae:.2f}" for m, rmae in scores), "")
