"""The `[fetch]` section."""

from typing import Literal, get_args
from urllib.parse import urlsplit

from pydantic import Field, NonNegativeFloat, field_validator

from ...market.settings import Settings

ServiceName = Literal[
    "energinet", "entsoe", "energy_charts", "regelleistung", "elexon", "nyiso", "caiso"
]
FeedName = Literal["energy_charts", "regelleistung", "elexon", "nyiso", "caiso", "open_meteo"]


class FetchSettings(Settings):
    service: Literal["auto", "none"] | ServiceName | tuple[ServiceName, ...] = "auto"
    """Where market data comes from: "auto", "none", or one or a list of energinet, entsoe,
    energy_charts, regelleistung, elexon, nyiso and caiso. The first with a series gives it."""
    area: str | None = None
    """The service's name for the zone, such as DK1, IT_NORD or an EIC code. Unset: its own name."""
    node: str | None = None
    """Where NYISO's or CAISO's prices are taken. Unset: N.Y.C. and TH_SP15_GEN-APND."""
    skip: tuple[str, ...] = ()
    """Datasets to leave alone, such as ["AfrrReservesNordic"]."""
    trailing_days: int = Field(default=14, ge=1, le=3660)
    """Past days that every night asks for again, to pick up late and revised values."""
    settlement_trailing_days: int = Field(default=100, ge=21, le=3660)
    """The same for Energinet's settlement data, which is revised for up to two years."""
    resume_hours: float = Field(default=72, ge=0, le=8760)
    """For this long after a fetch fails or is stopped, the next one skips what it stored."""
    energinet_url: str = "https://api.energidataservice.dk"
    """Address of Energi Data Service."""
    entsoe_url: str | None = None
    """Address of ENTSO-E's service. Unset: ENTSOE_ENDPOINT_URL if set, else the public one."""
    energinet_pace_seconds: float = Field(default=60, ge=0, le=3600)
    """Least time between two requests for one of Energinet's datasets."""
    entsoe_pace_seconds: float = Field(default=0.5, ge=0, le=3600)
    """Least time between two requests to ENTSO-E."""
    urls: dict[FeedName, str] = Field(default_factory=dict)
    """Addresses of the other feeds, such as { elexon = "https://mirror.example/api" }."""
    pace_seconds: dict[FeedName, NonNegativeFloat] = Field(default_factory=dict)
    """Least time between two requests to each of those, in place of its own limit."""
    weather_model: str = "ecmwf_ifs"
    """The model whose runs Open-Meteo is asked for."""
    timeout_seconds: float = Field(default=180, gt=0, le=86400)
    """How long one answer may take."""
    retries: int = Field(default=3, ge=0, le=10)
    """Further tries after a time-out, a broken connection, a 429 or a server error."""
    retry_seconds: float = Field(default=5, ge=0, le=3600)
    """Wait before the first retry. It doubles each time, and a longer Retry-After is obeyed."""
    max_wait_seconds: float = Field(default=660, ge=0, le=86400)
    """The longest Retry-After to sit out. A longer one fails the dataset for this run."""

    @field_validator("service", mode="before")
    @classmethod
    def _is_service(cls, given: object) -> object:
        names = get_args(ServiceName)
        choices = names if isinstance(given, list | tuple) else ("auto", "none", *names)
        for name in given if isinstance(given, list | tuple) else [given]:
            if name not in choices:
                raise ValueError(f"{name!r} is not one of {', '.join(choices)}")
        return given

    @field_validator("urls")
    @classmethod
    def _are_addresses(cls, urls: dict[str, str]) -> dict[str, str | None]:
        return {name: cls._is_address(url) for name, url in urls.items()}

    @field_validator("energinet_url", "entsoe_url")
    @classmethod
    def _is_address(cls, url: str | None) -> str | None:
        if url is None:
            return None
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            raise ValueError("not an address that starts with http:// or https://")
        if parts.query:
            raise ValueError("an address takes no ?parameters")
        return url.rstrip("/")
