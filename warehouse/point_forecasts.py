"""Store each model's point forecasts, which later models and the analyses read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import pyarrow as pa

from ..market.fallback import Fallback
from ..models.forecasters.rolling import DayForecast
from .results import delete_days
from .writer import Writer

_TABLE = "internal.point_forecasts"
_MATCH = "zone = ? AND series = ? AND model = ?"

Made = tuple[DayForecast, str]
"""A day's forecast with its fingerprint."""


@dataclass(frozen=True)
class PointStore:
    """The stored forecasts of one zone and series."""

    writer: Writer
    zone: str
    series: str

    def fingerprints(self, model: str) -> dict[date, str | None]:
        query = f"SELECT day, fingerprint FROM {_TABLE} WHERE {_MATCH}"
        return dict(self.writer.execute(query, self.zone, self.series, model))

    def load(self, model: str, days: Sequence[date]) -> list[DayForecast]:
        """The forecasts from the first to the last of these days."""
        rows = self.writer.arrow(
            f"SELECT day, minutes, remark, points, lacking, added_error FROM {_TABLE}"
            f" WHERE {_MATCH} AND day BETWEEN ? AND ?",
            *(self.zone, self.series, model, min(days), max(days)),
        )
        points = rows["points"].combine_chunks()
        flat, edges = points.values.to_numpy(), points.offsets.to_pylist()
        values = [flat[start:end] for start, end in pairwise(edges)]
        names = ("day", "minutes", "remark", "lacking", "added_error")
        return [
            DayForecast(day, minutes, own, remark, fallback=Fallback(tuple(lacking), error))
            if lacking
            else DayForecast(day, minutes, own, remark)
            for day, minutes, remark, lacking, error, own in zip(
                *(rows[name].to_pylist() for name in names), values, strict=True
            )
        ]

    def replace(self, by_model: Mapping[str, Sequence[Made]]) -> None:
        """Swap in these forecasts in one transaction. A failed one keeps no fingerprint."""
        made = [(model, *pair) for model, pairs in by_model.items() for pair in pairs]
        rows = {
            "model": [model for model, _, _ in made],
            "day": [f.day for _, f, _ in made],
            "minutes": [f.minutes for _, f, _ in made],
            "points": pa.array([f.values for _, f, _ in made], pa.list_(pa.float64())),
            "remark": [f.remark for _, f, _ in made],
            "lacking": pa.array([f.fallback.lacking for _, f, _ in made], pa.list_(pa.string())),
            "added_error": [f.fallback.added_error for _, f, _ in made],
            "fingerprint": pa.array([None if f.failed else m for _, f, m in made], pa.string()),
        }
        parameters = [
            {"model": model, "day": f.day, "parameter": name, "value": float(value)}
            for model, f, _ in made
            for name, value in f.parameters.items()
        ]
        key = {"zone": self.zone, "series": self.series}
        with self.writer.transaction():
            stored = self._models_between(min(rows["day"]), max(rows["day"]))
            for table, new in ((_TABLE, pa.table(rows)), ("model_parameters", parameters)):
                for model in stored.intersection(by_model):
                    days = [forecast.day for forecast, _ in by_model[model]]
                    delete_days(self.writer, table, key | {"model": model}, days)
                self.writer.insert(table, new, **key)

    def _models_between(self, first: date, last: date) -> set[str]:
        query = f"SELECT model FROM {_TABLE} WHERE zone = ? AND series = ? AND day BETWEEN ? AND ?"
        return {
            model for (model,) in self.writer.execute(query, self.zone, self.series, first, last)
        }
