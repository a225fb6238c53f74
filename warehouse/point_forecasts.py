"""Store each model's point forecasts, which later models and the analyses read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import pyarrow as pa

from ..market.fallback import Fallback
from ..models.forecasters.rolling import DayForecast
from .writer import Writer

_TABLE = "internal.point_forecasts"
_MATCH = "zone = ? AND series = ? AND model = ?"

# The range lets DuckDB skip the row groups of other periods.
_REPLACED = """zone = ? AND series = ? AND day BETWEEN ? AND ?
    AND (model, day) IN (SELECT (unnest(?), unnest(?)))"""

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
        where = (self.zone, self.series, min(rows["day"]), max(rows["day"]))
        where += (rows["model"], rows["day"])
        with self.writer.transaction():
            if self.writer.execute(f"DELETE FROM {_TABLE} WHERE {_REPLACED}", *where)[0][0]:
                self.writer.execute(f"DELETE FROM model_parameters WHERE {_REPLACED}", *where)
            for table, new in ((_TABLE, pa.table(rows)), ("model_parameters", parameters)):
                self.writer.insert(table, new, zone=self.zone, series=self.series)
