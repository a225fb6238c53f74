"""Store each model's point forecasts, which later models and the analyses read."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa

from ..models.forecasters.rolling import DayForecast, Rolling
from .results import delete_days
from .writer import Writer

_TABLE = "internal.point_forecasts"
_MATCH = "zone = ? AND series = ? AND model = ?"


@dataclass(frozen=True)
class PointStore:
    """The stored forecasts of one zone, series and model."""

    writer: Writer
    zone: str
    job: Rolling

    @property
    def _key(self) -> dict[str, str]:
        return {"zone": self.zone, "series": self.job.series, "model": self.job.model.name}

    def fingerprints(self) -> dict[date, str | None]:
        query = f"SELECT day, fingerprint FROM {_TABLE} WHERE {_MATCH}"
        return dict(self.writer.execute(query, *self._key.values()))

    def load(self, days: Sequence[date]) -> list[DayForecast]:
        """The forecasts from the first to the last of these days."""
        rows = self.writer.arrow(
            f"SELECT day, minutes, remark, points FROM {_TABLE}"
            f" WHERE {_MATCH} AND day BETWEEN ? AND ?",
            *self._key.values(),
            min(days),
            max(days),
        )
        points = rows["points"].combine_chunks()
        values = np.split(points.flatten().to_numpy(), np.cumsum(points.value_lengths().to_numpy()))
        dates, minutes, remarks = (rows[name].to_pylist() for name in ("day", "minutes", "remark"))
        return list(map(DayForecast, dates, minutes, values, remarks))

    def replace(self, forecasts: Sequence[DayForecast], fingerprints: Sequence[str]) -> None:
        days = [forecast.day for forecast in forecasts]
        marks = [
            None if f.failed else mark for f, mark in zip(forecasts, fingerprints, strict=True)
        ]
        rows = {
            "day": days,
            "minutes": [forecast.minutes for forecast in forecasts],
            "points": pa.array([forecast.values for forecast in forecasts], pa.list_(pa.float64())),
            "remark": [forecast.remark for forecast in forecasts],
            "fingerprint": pa.array(marks, pa.string()),
        }
        parameters = [
            {"day": forecast.day, "parameter": name, "value": float(value)}
            for forecast in forecasts
            for name, value in forecast.parameters.items()
        ]
        with self.writer.transaction():
            for table, new in ((_TABLE, pa.table(rows)), ("model_parameters", parameters)):
                delete_days(self.writer, table, self._key, days)
                self.writer.insert(table, new, **self._key)
