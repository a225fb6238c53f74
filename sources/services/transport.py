"""HTTP as the services want it: paced, timed out, retried a few times, and silent on the token."""

import logging
import os
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from functools import cache
from ssl import SSLContext
from urllib.parse import quote, quote_plus, urlsplit

import httpx

from ...market.errors import InputError, NightwindError
from ...market.exchange import NoRate
from .settings import FetchSettings

_LOOPBACK = ("127.0.0.1", "::1", "localhost")
_LARGEST_ANSWER_MB = 500

# A service's limit applies to all zones and clients, so these belong to the process.
_paced_until: dict[str, float] = {}
_held_until: dict[str, float] = {}


class ServiceError(NightwindError):
    """A dataset could not be fetched."""


class Refused(ServiceError):
    """The service does not know the dataset, or does not offer it for the area."""


class Unpriced(ServiceError):
    """The answer is in a currency for which the zone has no exchange rate."""


class Unavailable(ServiceError):
    """No dataset of the service can be fetched now."""


@dataclass(frozen=True)
class Answer:
    status: int
    content: bytes
    retry_after: str = ""


@dataclass(frozen=True)
class Transport:
    settings: FetchSettings
    pace_seconds: float
    token: str = field(default="", repr=False)

    def get(self, url: str, parameters: Mapping[str, str | int], path: str = "") -> Answer:
        """The first answer that trying again would not change.

        Requests are paced by `url`, whatever the `path` that follows it.
        """
        if os.environ.get("NIGHTWIND_OFFLINE") and not _is_loopback(url):
            raise Unavailable("NIGHTWIND_OFFLINE is set, so only this machine may be asked")
        failure, problem = ServiceError, ""
        for attempt in range(self.settings.retries + 1):
            self._wait(url, attempt and self.settings.retry_seconds * 2 ** (attempt - 1))
            try:
                answer = self._request(url + path, parameters)
            except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
                failure, problem = Unavailable, f"cannot reach {urlsplit(url).hostname} ({error})"
                continue
            except (httpx.InvalidURL, httpx.UnsupportedProtocol) as error:
                raise Unavailable(self.redact(f"bad address ({error})")) from None
            except httpx.TimeoutException:
                problem = f"no answer within {self.settings.timeout_seconds:g} s"
            except httpx.HTTPError as error:
                problem = f"the answer broke off ({error})"
            else:
                if answer.status < 500 and answer.status not in (408, 429):
                    _paced_until[url] = time.monotonic() + self.pace_seconds
                    return answer
                _held_until[url] = time.monotonic() + retry_after_seconds(answer.retry_after)
                problem = f"HTTP {answer.status}"
            failure = ServiceError
            _paced_until[url] = time.monotonic() + self.pace_seconds
        tries = f", after {self.settings.retries + 1} tries" if self.settings.retries else ""
        raise failure(self.redact(problem + tries))

    def refusal(self, status: int, explanation: str) -> ServiceError:
        """The error for an answer that holds no data, with the start of the service's reason."""
        reason = self.excerpt(explanation)
        failure = Refused if status in (400, 404) else ServiceError
        return failure(f"HTTP {status}: {reason}" if reason else f"HTTP {status}")

    def excerpt(self, text: str) -> str:
        return " ".join(self.redact(text).split())[:200].rstrip(".")

    def unreadable(self, error: InputError) -> ServiceError:
        """The error for an answer that the file readers refuse."""
        failure = Unpriced if isinstance(error, NoRate) else ServiceError
        return failure(self.redact(without_flags(str(error))))

    def redact(self, text: str) -> str:
        for form in (self.token, quote(self.token), quote_plus(self.token)):
            text = text.replace(form, "***") if form else text
        return text

    def _wait(self, url: str, backoff_seconds: float) -> None:
        now = time.monotonic()
        held = _held_until.get(url, now) - now
        if held > self.settings.max_wait_seconds:
            raise ServiceError(
                f"the service asks for a pause of {held:.0f} s, more than fetch.max_wait_seconds"
            )
        time.sleep(max(held, _paced_until.get(url, now) - now, backoff_seconds, 0))

    def _request(self, url: str, parameters: Mapping[str, str | int]) -> Answer:
        timeout = self.settings.timeout_seconds
        deadline, content = time.monotonic() + timeout, bytearray()
        # Redirects are not followed, since they would take the token to another host.
        with (
            self._redacted_log(),
            httpx.Client(timeout=timeout, verify=_tls(), trust_env=not _is_loopback(url)) as client,
            client.stream("GET", url, params=dict(parameters)) as response,
        ):
            for chunk in response.iter_bytes():
                content += chunk
                # httpx times each read, so an answer that trickles in would never time out.
                if time.monotonic() > deadline:
                    raise httpx.ReadTimeout("too slow")
                if len(content) > _LARGEST_ANSWER_MB * 1e6:
                    raise ServiceError(f"the answer is larger than {_LARGEST_ANSWER_MB} MB")
        return Answer(response.status_code, bytes(content), response.headers.get("retry-after", ""))

    @contextmanager
    def _redacted_log(self) -> Iterator[None]:
        """httpx logs each URL, and httpcore each header."""

        def redact(record: logging.LogRecord) -> bool:
            record.msg, record.args = self.redact(record.getMessage()), None
            return True

        loggers = [logging.getLogger(name) for name in ("httpx", "httpcore.http11")]
        for logger in loggers:
            logger.addFilter(redact)
        try:
            yield
        finally:
            for logger in loggers:
                logger.removeFilter(redact)


def without_flags(text: str) -> str:
    """A reader's message without its advice on the flags of `ingest`, which `fetch` lacks."""
    first, *others = re.split(r"(?<=[.;?])\s+(?=[^\d])", text)
    parts = [first, *(part for part in others if not re.search(r"(?<![\w-])--[a-z]", part))]
    return re.sub(r"(,? (which|so|and|as))? --[a-z][^.;]*", "", " ".join(parts)).rstrip(";")


def retry_after_seconds(header: str) -> float:
    """`Retry-After` is a number of seconds or a date (RFC 9110, section 10.2.3)."""
    if header.strip().replace(".", "", 1).isdecimal():
        return float(header)
    try:
        return max(parsedate_to_datetime(header).timestamp() - time.time(), 0)
    except ValueError:
        return 0


def _is_loopback(url: str) -> bool:
    return urlsplit(url).hostname in _LOOPBACK


@cache
def _tls() -> SSLContext:
    return httpx.create_ssl_context()
