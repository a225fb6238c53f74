"""The shape of a market's rules. Each rule says where it comes from and how far it is confirmed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, time
from typing import Any, Literal

SettlementRule = Literal["two_price", "single_price", "long_short"]
Role = Literal["production", "consumption"]


@dataclass(frozen=True)
class Basis:
    confirmed: Literal["by the operator", "by third parties", "no"]
    source: str
    """What was read, and what in the rule goes beyond it."""


@dataclass(frozen=True)
class Auction:
    """A day-ahead auction. Its times are on the day before delivery, in the time zone `clock`."""

    gate: time
    results: time
    clock: str
    basis: Basis


@dataclass(frozen=True)
class Imbalance:
    rule: SettlementRule
    basis: Basis
    two_price_until: date | None = None
    long_short_until: date | None = None
    load_rule: SettlementRule | None = None
    """For consumption, where it had a rule of its own."""
    published: str | None = None


@dataclass(frozen=True)
class ReserveGates:
    """When each product's auction closes on the day before, on the market's clock."""

    gates: Mapping[str, time]
    basis: Basis


@dataclass(frozen=True)
class Market:
    civil_clock: str
    currency: str
    auction: Auction | None
    imbalance: Imbalance
    clock: str | None = None
    """The time zone of the market's delivery days, where that is not the civil one."""
    reserves: ReserveGates | None = None
    stand_in: str | None = None
    """The price at which a portfolio trades if there is no `price_da`."""
    other: Mapping[str, Any] = field(default_factory=dict)
    """Further settings of the zone."""
    civil_days: Mapping[str, Any] | None = None
    """The settings of a zone that does not state its clock, and so keeps civil days."""

    @property
    def days(self) -> str:
        """The time zone of its delivery days."""
        return self.clock or self.civil_clock

    def clock_settings(self, timezone: str | None = None) -> dict[str, Any]:
        """What puts a zone's days on the market's clock, or on another, and its gate on time."""
        days = timezone or self.days
        settings: dict[str, Any] = {"timezone": days}
        if days != self.civil_clock and days == self.clock:
            settings["civil_timezone"] = self.civil_clock
        if self.auction:
            settings["gate_closure"] = self.auction.gate
            if self.auction.clock != days:
                settings["gate_timezone"] = self.auction.clock
        return settings

    def usual_settings(self) -> dict[str, Any]:
        """What a zone of this name has where its section is silent."""
        clocks = self.clock_settings()
        if self.civil_days is not None:
            clocks = {"timezone": self.civil_clock, **self.civil_days}
        settings = {
            "currency": self.currency,
            "settlement": self.imbalance.rule,
            "two_price_until": self.imbalance.two_price_until,
            "long_short_until": self.imbalance.long_short_until,
            "load_settlement": self.imbalance.load_rule,
            "day_ahead": None if self.auction else False,
        }
        given = {key: value for key, value in settings.items() if value is not None}
        return clocks | given | dict(self.other)


def overlaid(usual: Mapping[str, Any], stated: Mapping[str, Any]) -> dict[str, Any]:
    """`stated` over `usual`. A stated `settlement` holds on every day and for every role."""
    dropped = set()
    if "settlement" in stated:
        dropped = {"two_price_until", "long_short_until"}
        if "two_price_until" not in stated:
            dropped.add("load_settlement")
    return {key: value for key, value in usual.items() if key not in dropped} | dict(stated)
