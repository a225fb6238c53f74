"""A bidding zone: its clock, its money and its market rules."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, time, timedelta
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from .arrays import Ints
from .calendar import DeliveryDay, date_range, instant, local_date
from .declared import catalog_of
from .errors import InputError
from .exchange import Rates
from .known_zones import KNOWN_ZONES, MARKETS
from .names import check_zone_name
from .publication import DayBefore, Rule, parse_rule
from .rules import Market, Role, SettlementRule, overlaid
from .series import AFTER_AUCTION, AFTER_DELIVERY, AT_GATE, IMBALANCE_PRICES, SERIES, Catalog
from .settings import Settings

Currency = Annotated[str, Field(pattern=r"^[A-Z]{3}$")]

_STRICT_RULE = "18:00 day before"
_SEASONS = (date(2024, 1, 15), date(2024, 3, 20), date(2024, 7, 15))
"""Winter, the weeks in which only America has changed its clocks, and summer."""
WEATHER_FORECASTS = {name for name in SERIES if name.endswith("_forecast")} - {"load_forecast"}


class Zone(Settings):
    """One `[zones.NAME]` section of `nightwind.toml`."""

    name: str
    """The zone's name."""
    timezone: str
    """The market's clock: the IANA time zone whose calendar days are the delivery days."""
    civil_timezone: str | None = None
    """The clock on the wall, for holidays, charging sessions and the schedule. Unset: timezone."""
    currency: Currency
    """Three-letter code of the currency of every price and cost."""
    exchange_rates: dict[Currency, Rates] = Field(default_factory=dict)
    """The worth of other currencies in the zone's: { DKK = 0.134 }, or from each day on, as in
    { PLN = { 2024-01-01 = 0.230, 2024-02-01 = 0.231 } }."""
    day_ahead: bool = True
    """False where there is no day-ahead market, and all energy settles at price_rt."""
    settlement: SettlementRule = "single_price"
    """How imbalances settle: "single_price" at price_rt; "two_price" at price_up and price_down,
    which are never better than price_da; "long_short" at the same two, which may be."""
    two_price_until: date | None = None
    """Last delivery day under two-price settlement, in a zone that changed to a single price."""
    long_short_until: date | None = None
    """Last delivery day under long and short prices, in a zone that changed to a single price."""
    load_settlement: SettlementRule | None = None
    """How the imbalances of consumption settle on every day. Unset: as those of production."""
    gate_closure: time = time(12)
    """Local time on the day before delivery at which day-ahead decisions are made."""
    gate_timezone: str | None = None
    """The clock of gate_closure, such as "UTC". Unset: timezone."""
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
    offshore_since: date | None = None
    """The day before which wind_onshore alone makes up wind, in a zone that has offshore_wind."""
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
        if "gate_closure" in settings:
            usual.pop("gate_timezone", None)
        if "timezone" in settings:
            usual.pop("civil_timezone", None)
        values = overlaid(usual, settings) | {"name": name}
        if lacking := [key for key in ("timezone", "currency") if key not in values]:
            flags = " and ".join(f"--{key}" for key in lacking)
            raise InputError(
                f"{name} is not a well-known zone, so it needs its {' and '.join(lacking)}: "
                f"give init {flags}, or set them under [zones.{name}]."
            )
        return cls.parse(values, f"zones.{name}", catalog=catalog_of(series or {}))

    @classmethod
    def as_traded(cls, name: str, series: Mapping[str, Any] | None = None, **settings: Any) -> Self:
        """As `named`, but with its days on the market's own clock, as `init` writes it."""
        market = MARKETS.get(name)
        clocks = market.clock_settings(settings.get("timezone")) if market else {}
        if "gate_closure" in settings:
            clocks.pop("gate_timezone", None)
        return cls.named(name, series, **clocks | settings)

    @field_validator("timezone", "civil_timezone", "gate_timezone")
    @classmethod
    def _is_timezone(cls, name: str | None) -> str | None:
        try:
            if name is not None:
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
        if any(self.gate(day) >= self.day(day).start for day in _SEASONS):
            raise ValueError(f"gate_closure in {self.gate_timezone} falls inside the delivery day")
        if self.currency in self.exchange_rates:
            raise ValueError(f"exchange_rates names {self.currency}, the zone's own currency")
        return self

    @property
    def catalog(self) -> Catalog:
        """The built-in series and the user's."""
        # Pydantic's own way to a private attribute takes thirty times as long.
        return (self.__pydantic_private__ or {})["_catalog"]

    @property
    def market(self) -> Market | None:
        """The rules of the well-known zone that it is or inherits from."""
        return MARKETS.get(self.inherit or "") or MARKETS.get(self.name)

    @property
    def stand_in(self) -> str | None:
        """The price at which a portfolio trades if there is no `price_da`."""
        return (self.market and self.market.stand_in) if self.day_ahead else "price_rt"

    @property
    def civil_clock(self) -> str:
        return self.civil_timezone or self.timezone

    def without_auction(self, like: str) -> Self:
        """The same zone, but that its `price_da` is no auction's and is published as `like` is."""
        rules = self.publication | {"price_da": self.publication.get(like, AFTER_DELIVERY)}
        return self.model_copy(update={"day_ahead": False, "publication": rules})

    def day(self, day: date) -> DeliveryDay:
        return DeliveryDay(day, self.timezone)

    def gate(self, day: date) -> int:
        """The instant at which bids for delivery on `day` close."""
        return instant(day - timedelta(1), self.gate_closure, self.gate_timezone or self.timezone)

    def gates(self, ts: Ints) -> Ints:
        """The gate of the day on which each instant falls."""
        if not len(ts):
            return ts
        first, last = (local_date(int(edge), self.timezone) for edge in (ts.min(), ts.max()))
        days = date_range(first, last)
        starts = np.array([self.day(day).start for day in days[1:]], np.int64)
        return np.array([self.gate(day) for day in days], np.int64)[
            starts.searchsorted(ts, "right")
        ]

    def reserve_gate(self, product: str, day: date) -> int | None:
        """When the auction of a product such as `afrr_up` really closes, if that is known."""
        if self.market is None or self.market.reserves is None:
            return None
        clock = self.market.reserves.gates.get(product.partition("_")[0])
        return clock and instant(day - timedelta(1), clock, self.market.days)

    def next_open_day(self, now: int) -> date:
        """The first delivery day whose gate has not closed at `now`."""
        tomorrow = local_date(now, self.gate_timezone or self.timezone) + timedelta(1)
        return tomorrow if now < self.gate(tomorrow) else tomorrow + timedelta(1)

    def settlement_on(self, day: date, role: Role = "production") -> SettlementRule:
        if role == "consumption" and self.load_settlement is not None:
            return self.load_settlement
        if self.two_price_until is not None and day <= self.two_price_until:
            return "two_price"
        if self.long_short_until is not None and day <= self.long_short_until:
            return "long_short"
        return self.settlement

    @property
    def at_gate(self) -> Rule:
        """The rule of what is known for a whole day when its gate closes."""
        return parse_rule(AT_GATE, self.gate_closure, self.gate_timezone)

    def rule(self, series: str) -> Rule:
        """When `series` is published. Nightwind's own forecasts are issued at the gate."""
        if (spec := self.catalog.get(series)) is None:
            return self.at_gate
        like, market = SERIES.get(spec.like or ""), self.market
        follows = like and like.published == spec.published and not spec.forecast_of
        kind = spec.kind if follows else series
        text = self.publication.get(series)
        if text is None and self.strict_forecasts and series in WEATHER_FORECASTS:
            text = _STRICT_RULE
        text = text or self.publication.get(kind)
        auctioned = kind in SERIES and SERIES[kind].published == AFTER_AUCTION
        if text is None and kind == "price_da" and not self.day_ahead:
            text = AFTER_DELIVERY
        if text is None and kind in IMBALANCE_PRICES and market:
            text = market.imbalance.published
        if text is None and auctioned:
            rule = self._auction_results()
        else:
            rule = parse_rule(text or spec.published, self.gate_closure, self.gate_timezone)
        if auctioned and isinstance(rule, DayBefore) and market and market.days != self.timezone:
            return replace(rule, days_timezone=market.days)
        return rule

    def _auction_results(self) -> DayBefore:
        """When the market publishes them, but never by the gate: no bid knows its own price."""
        auction = self.market and self.market.auction
        at, clock = (auction.results, auction.clock) if auction else (time(13), self.timezone)
        if all(instant(day - timedelta(1), at, clock) > self.gate(day) for day in _SEASONS):
            return DayBefore(at, clock)
        gate = self.gate_closure
        later = gate.replace(hour=gate.hour + 1) if gate.hour < 23 else time(23, 59, 59)
        return DayBefore(later, self.gate_timezone)

    def unit(self, declared: str) -> str:
        """A declared unit in this zone's money: `currency/MWh` becomes `EUR/MWh`."""
        return declared.replace("currency", self.currency)
