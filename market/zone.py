"""A bidding zone: its clock, its money and its market rules."""

from collections.abc import Mapping
from datetime import date, time, timedelta
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from .arrays import Ints
from .calendar import DAY, EPOCH, DeliveryDay, instant, local_date, local_seconds
from .declared import catalog_of
from .errors import InputError
from .known_zones import KNOWN_ZONES
from .names import check_zone_name
from .publication import Rule, parse_rule
from .series import AT_GATE, SERIES, Catalog
from .settings import Settings

SettlementRule = Literal["two_price", "single_price"]

_STRICT_RULE = "18:00 day before"
WEATHER_FORECASTS = {name for name in SERIES if name.endswith("_forecast")} - {"load_forecast"}


class Zone(Settings):
    """One `[zones.NAME]` section of `nightwind.toml`."""

    name: str
    """The zone's name."""
    timezone: str
    """IANA time zone whose calendar days are the delivery days."""
    currency: str = Field(pattern=r"^[A-Z]{3}$")
    """Three-letter code of the currency of every price and cost."""
    settlement: SettlementRule = "single_price"
    """How imbalances settle: "single_price" at price_rt, "two_price" at price_up and price_down."""
    two_price_until: date | None = None
    """Last delivery day under two-price settlement, in a zone that changed to a single price."""
    gate_closure: time = time(12)
    """Local time on the day before delivery at which day-ahead decisions are made."""
    sees_real_time_price: bool = False
    """Whether real-time policies see the current real-time price, or only an estimate of it."""
    strict_forecasts: bool = False
    """Treat the operator's wind and solar forecasts as published at 18:00, after the gate."""
    publication: dict[str, str] = Field(default_factory=dict)
    """Publication rules that replace the defaults, such as { wind = "2 h after" }."""
    inherit: str | None = None
    """Another zone, from which this one takes every series that it lacks."""
    offshore_wind: bool = True
    """False where there is no offshore wind, so that wind_onshore alone makes up wind."""
    wind_capacity_mw: float | None = Field(default=None, gt=0)
    """Installed wind capacity. Unset, it is the highest output of the year before each gate."""
    note: str = ""
    """A remark on the zone's data, shown wherever the report names the zone."""

    _catalog: Catalog = PrivateAttr(default_factory=lambda: SERIES)

    @classmethod
    def named(cls, name: str, series: Mapping[str, Any] | None = None, **settings: Any) -> Self:
        """A zone with these settings, and for a well-known name its usual ones besides.

        `series` declares the user's own, as the `[series.NAME]` sections do.
        """
        usual = dict(KNOWN_ZONES.get(check_zone_name(name), {}))
        if "settlement" in settings:
            usual.pop("two_price_until", None)
        values = usual | settings | {"name": name}
        if lacking := [key for key in ("timezone", "currency") if key not in values]:
            flags = " and ".join(f"--{key}" for key in lacking)
            raise InputError(
                f"{name} is not a well-known zone, so it needs its {' and '.join(lacking)}: "
                f"give init {flags}, or set them under [zones.{name}]."
            )
        return cls.parse(values, f"zones.{name}", catalog=catalog_of(series or {}))

    @field_validator("timezone")
    @classmethod
    def _is_timezone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("not an IANA time zone such as Europe/Copenhagen") from None
        return name

    @model_validator(mode="after")
    def _has_valid_rules(self, info: ValidationInfo) -> Self:
        self._catalog = (info.context or {}).get("catalog", self._catalog)
        for series, rule in self.publication.items():
            if series not in self.catalog:
                raise ValueError(f"publication names {series!r}, which is not a series")
            parse_rule(rule, self.gate_closure)
        return self

    @property
    def catalog(self) -> Catalog:
        """The built-in series and the user's."""
        return self._catalog

    def day(self, day: date) -> DeliveryDay:
        return DeliveryDay(day, self.timezone)

    def gate(self, day: date) -> int:
        """The instant at which bids for delivery on `day` close."""
        return instant(day - timedelta(1), self.gate_closure, self.timezone)

    def gates(self, ts: Ints) -> Ints:
        """The gate of the day on which each instant falls."""
        days, index = np.unique(local_seconds(ts, self.timezone) // DAY, return_inverse=True)
        return np.array([self.gate(EPOCH + timedelta(int(day))) for day in days], np.int64)[index]

    def next_open_day(self, now: int) -> date:
        """The first delivery day whose gate has not closed at `now`."""
        tomorrow = local_date(now, self.timezone) + timedelta(1)
        return tomorrow if now < self.gate(tomorrow) else tomorrow + timedelta(1)

    def settlement_on(self, day: date) -> SettlementRule:
        if self.two_price_until is not None and day <= self.two_price_until:
            return "two_price"
        return self.settlement

    def rule(self, series: str) -> Rule:
        """When `series` is published. Nightwind's own forecasts are issued at the gate."""
        if series in self.publication:
            text = self.publication[series]
        elif (spec := self.catalog.get(series)) is None:
            text = AT_GATE
        elif self.strict_forecasts and series in WEATHER_FORECASTS:
            text = _STRICT_RULE
        else:
            like = SERIES.get(spec.like or "")
            follows = like and like.published == spec.published and not spec.forecast_of
            text = self.publication.get(spec.kind if follows else "", spec.published)
        return parse_rule(text, self.gate_closure)

    def unit(self, declared: str) -> str:
        """A declared unit in this zone's money: `currency/MWh` becomes `EUR/MWh`."""
        return declared.replace("currency", self.currency)
