"""Open-Meteo's archive of single model runs: weather as it was issued.

Its other endpoints join the first hours of later runs, which is hindsight, and are never asked.
"""

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...market.calendar import HOUR
from ...market.series import SeriesSpec
from ...market.timeseries import EMPTY
from ...market.vintages import Vintages
from ...market.weather import VARIABLES
from ..reading import Reading
from .datasets import Dataset, Window, utc, utc_text
from .feed import Call, Feed
from .transport import Answer, ServiceError, Transport, Unavailable

KEY = "OPEN_METEO_API_KEY"
FREE_TERMS = f"without a key in {KEY}, for non-commercial use only"

_RUNS = 12 * HOUR
_FIRST_DAY = utc("2024-03-16T00:00")
_SPELLINGS = {"°C": "degC", "°": "deg", "W/m²": "W/m2"}


@dataclass(frozen=True)
class OpenMeteo(Feed):
    """The weather of one series. `area` is its place."""

    specs: tuple[SeriesSpec, ...] = ()

    key = "open_meteo"
    name = "Open-Meteo"
    licence = "CC BY 4.0, Open-Meteo.com"
    url = "https://single-runs-api.open-meteo.com"
    pace_seconds = 0.75

    @property
    def chains(self) -> Sequence[Sequence[Dataset]]:
        names = tuple(spec.name for spec in self.specs)
        label = f"{self.specs[0].variable_for}_weather"
        return [(Dataset(label, names, 0, 14, _FIRST_DAY, ahead=True),)]

    @property
    def transport(self) -> Transport:
        return replace(super().transport, token=os.environ.get(KEY, "").strip())

    def calls(self, dataset: Dataset, window: Window) -> Iterator[Call]:
        """For each day, the newest run that was out at its gate, or that is out now."""
        spec = self.specs[0]
        query = {
            "latitude": str(spec.latitude),
            "longitude": str(spec.longitude),
            "hourly": ",".join(each.variable or "" for each in self.specs),
            "models": self.settings.weather_model,
            "wind_speed_unit": "ms",
            "timezone": "GMT",
        }
        delay = max(each.delay_seconds for each in self.specs)
        for day, part in window.days(self.zone.timezone).items():
            run = (min(self.zone.gate(day), self.now) - delay) // _RUNS * _RUNS
            yield Call("/v1/forecast", query | {"run": utc_text(run)}, part)

    def ask(self, call: Call) -> Answer:
        transport = self.transport
        paid = self.url.replace("//", "//customer-") if transport.token else self.url
        key = {"apikey": transport.token} if transport.token else {}
        url = self.settings.urls.get(self.key, paid)
        return transport.get(url, {**call.parameters, **key}, call.path)

    def readings(self, dataset: Dataset, call: Call, answer: Answer) -> Iterator[Reading]:
        if _lacks_run(answer):
            before = utc_text(utc(str(call.parameters["run"])) - _RUNS)
            call = replace(call, parameters={**call.parameters, "run": before})
            if _lacks_run(answer := self.ask(call)):
                return
        if answer.status in (401, 403) or (answer.status == 400 and b"API key" in answer.content):
            raise Unavailable(f"it wants a valid key in {KEY} (HTTP {answer.status})")
        self.check(answer, b"{")
        run = utc(str(call.parameters["run"]))
        try:
            document = json.loads(answer.content)
            if document.get("error"):
                raise ServiceError(self.transport.excerpt(str(document.get("reason"))))
            issues = {spec.name: _issue(document, spec, run) for spec in self.specs}
        except (ValueError, KeyError, TypeError) as error:
            raise ServiceError(f"the answer is not the weather asked for ({error})") from None
        licence = self.licence if self.transport.token else f"{self.licence}; {FREE_TERMS}"
        reading = Reading("", "", dict.fromkeys(issues, EMPTY), licence, vintages=issues)
        yield reading.within(call.window.start, call.window.end)


def _lacks_run(answer: Answer) -> bool:
    text = answer.content[:1000].lower()
    return answer.status in (400, 404) and b"run" in text and b"not available" in text


def _issue(document: dict[str, Any], spec: SeriesSpec, run: int) -> Vintages:
    """Each hour's mean, from the values at its two ends."""
    variable, hourly = spec.variable or "", document["hourly"]
    unit = document["hourly_units"][variable]
    ts = np.array([utc(text) for text in hourly["time"]], np.int64)
    values = np.array(hourly[variable], float)
    if document["utc_offset_seconds"] or (np.diff(ts) != HOUR).any() or len(ts) != len(values):
        raise ValueError("its times are not the hours of GMT")
    if not np.isnan(values[ts < run]).all() or (ts[:1] > run + HOUR).any():
        raise ValueError(f"it does not start with the run of {utc_text(run)}")
    if _SPELLINGS.get(unit, unit) != spec.unit and not np.isnan(values).all():
        raise ValueError(f"{variable} is in {unit}, not {spec.unit}")
    means = {
        "instant": (values[:-1] + values[1:]) / 2,
        "hour before": values[1:],
        "angle": values[:-1],
    }
    return Vintages.of(ts[:-1], 60, means[VARIABLES[variable].timing], run)
