import logging
import socket
import time
from email.utils import formatdate

import pytest

from nightwind.market.errors import InputError
from nightwind.sources.services import transport
from nightwind.sources.services.settings import FetchSettings
from nightwind.sources.services.transport import ServiceError, Transport, Unavailable

from fake_services import TOKEN, FakeServices, Fault

QUERY = {"start": "2024-01-01T00:00", "end": "2024-01-02T00:00", "securityToken": TOKEN}


class Clock:
    """Time that passes only by sleeping."""

    def __init__(self):
        self.now, self.pauses = 0, []

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds
        self.pauses.append(seconds)


@pytest.fixture
def services(monkeypatch):
    monkeypatch.setattr(transport, "_paced_until", {})
    monkeypatch.setattr(transport, "_held_until", {})
    with FakeServices() as services:
        yield services


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    clock.time = time.time
    monkeypatch.setattr(transport, "time", clock)
    return clock


def get(services, dataset="Elspotprices", pace=0, **settings):
    sender = Transport(FetchSettings(**services.settings(**settings)), pace, TOKEN)
    return sender.get(f"{services.url}/dataset/{dataset}", QUERY)


def test_each_dataset_is_paced_on_its_own(services, clock):
    for dataset in ("Elspotprices", "Forecasts_Hour", "Elspotprices", "Forecasts_Hour"):
        get(services, dataset, pace=60)
    assert clock.pauses == [0, 0, 60, 0]


def test_retries_back_off_and_are_bounded(services, clock):
    services.fail("Elspotprices", *[Fault(503)] * 9)
    with pytest.raises(ServiceError, match="HTTP 503, after 4 tries"):
        get(services, retry_seconds=5)
    assert clock.pauses == [0, 5, 10, 20]
    assert len(services.seen) == 4


def test_retry_after_is_obeyed_and_a_retry_keeps_the_pace(services, clock):
    services.fail("Elspotprices", Fault(429, retry_after="90"), Fault(429))
    assert get(services, pace=60, retry_seconds=5).status == 200
    assert clock.pauses == [0, 90, 60]


def test_retry_after_may_be_a_date():
    in_a_day = formatdate(time.time() + 86400, usegmt=True)
    assert transport.retry_after_seconds(in_a_day) == pytest.approx(86400, abs=600)
    assert transport.retry_after_seconds("soon") == transport.retry_after_seconds("") == 0


def test_a_long_ban_stops_all_requests_without_waiting(services, clock):
    services.fail("Elspotprices", Fault(429, retry_after="7200"))
    for _ in range(2):
        with pytest.raises(ServiceError, match="pause of 7200 s"):
            get(services)
    assert (len(services.seen), clock.now) == (1, 0)


def test_a_refusal_is_not_retried(services):
    assert get(services, "Retired").status == 404
    assert len(services.seen) == 1


def test_an_answer_that_breaks_off_is_asked_for_again(services):
    services.fail("Elspotprices", Fault(cut_short=True))
    assert get(services).content == get(services).content
    assert len(services.seen) == 3


@pytest.mark.parametrize("fault", [Fault(delay=5), Fault(trickle=True)])
def test_a_slow_answer_times_out(services, fault):
    services.fail("Elspotprices", fault)
    with pytest.raises(ServiceError, match=r"no answer within 0\.2 s"):
        get(services, timeout_seconds=0.2, retries=0)


def test_a_port_that_does_not_listen_makes_the_service_unavailable():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        sender = Transport(FetchSettings(retry_seconds=0, timeout_seconds=1), 0)
        with pytest.raises(Unavailable, match=r"cannot reach 127\.0\.0\.1"):
            sender.get(f"http://127.0.0.1:{held.getsockname()[1]}", {})


def test_the_token_stays_out_of_debug_logs(services, caplog):
    with caplog.at_level(logging.DEBUG), caplog.at_level(logging.DEBUG, "httpcore"):
        caplog.set_level(logging.DEBUG, "httpx")
        get(services)
    assert services.seen[0].query["securityToken"] == TOKEN
    assert caplog.text.count("securityToken=***") == 2
    assert TOKEN not in caplog.text + repr(Transport(FetchSettings(), 0, TOKEN))


def test_offline_sends_nothing_to_a_host_that_is_not_this_machine(services, monkeypatch):
    monkeypatch.setattr(transport, "_LOOPBACK", ())
    with pytest.raises(Unavailable, match="NIGHTWIND_OFFLINE"):
        get(services)
    assert services.seen == []


@pytest.mark.parametrize(
    "url", ["localhost", "ftp://localhost", "http://localhost:x", "http://h?a"]
)
def test_a_bad_address_is_refused(url):
    with pytest.raises(InputError, match=r"fetch\.entsoe_url"):
        FetchSettings.parse({"entsoe_url": url}, "fetch")
