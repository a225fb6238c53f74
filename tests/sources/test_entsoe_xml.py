import io
import zipfile

import pytest
from fake_feeds import zipped

from nightwind.market.errors import InputError
from nightwind.market.zone import Zone
from nightwind.sources.files import read_bytes
from nightwind.sources.reading import ReadOptions

from projects import rows, store
from reading_support import listed, read

DK1 = "<in_Domain.mRID>10YDK-1--------W</in_Domain.mRID>"
EURO = f"{DK1}<currency_Unit.name>EUR</currency_Unit.name>"
SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"


def tag(name, text):
    return f"<{name}>{text}</{name}>"


def period(start, end, minutes, points, amount="price.amount", extra=""):
    span = tag("start", f"2024-07-15T{start}Z") + tag("end", f"2024-07-15T{end}Z")
    body = "".join(
        tag("Point", tag("position", n) + tag(amount, v) + extra) for n, v in points.items()
    )
    return tag("Period", tag("timeInterval", span) + tag("resolution", f"PT{minutes}M") + body)


def document(kind, *series, head=""):
    body = tag("type", kind) + head + "".join(tag("TimeSeries", one) for one in series)
    return f'<Publication_MarketDocument xmlns="urn:x">{body}</Publication_MarketDocument>'


def short(series):
    return [item[11:] for item in listed(series)]


def test_curve_a03_fills_to_the_end_of_its_period_and_no_further():
    periods = period("00:00", "03:00", 60, {1: 5, 2: 6}) + period("05:00", "05:30", 15, {1: 7})
    prices = read(document("A44", EURO + tag("curveType", "A03") + periods)).series["price_da"]
    assert short(prices) == ["00:00/60=5", "01:00/60=6", "02:00/60=6", "05:00/15=7", "05:15/15=7"]


def test_other_curves_leave_a_missing_position_missing():
    prices = read(document("A44", EURO + period("00:00", "03:00", 60, {3: 6, 1: 5})))
    assert short(prices.series["price_da"]) == ["00:00/60=5", "02:00/60=6"]


def test_only_the_coupled_day_ahead_auction_is_read():
    content = document(
        "A44",
        EURO + tag(SEQUENCE, 2) + period("00:00", "01:00", 60, {1: 2}),
        EURO + tag("contract_MarketAgreement.type", "A07") + period("00:00", "01:00", 60, {1: 3}),
        EURO + period("00:00", "01:00", 15, dict.fromkeys(range(1, 5), 4)),
        EURO + tag(SEQUENCE, 1) + period("00:00", "01:00", 60, {1: 1}),
    )
    assert short(read(content).series["price_da"]) == ["00:00/60=1"]


def test_what_a_plant_consumes_is_not_its_generation():
    def solar(domain, mw):
        return (
            tag(f"{domain}BiddingZone_Domain.mRID", "10YDK-1--------W")
            + tag("MktPSRType", tag("psrType", "B16"))
            + period("00:00", "01:00", 60, {1: mw}, "quantity")
        )

    reading = read(document("A75", solar("out", 1), solar("in", 9)))
    assert short(reading.series["solar"]) == ["00:00/60=9"]


def test_imbalance_prices_in_a_zip_give_a_single_price_where_both_agree():
    def prices(category, points):
        extra = tag("imbalance_Price.category", category)
        return EURO + period("00:00", "02:00", 60, points, "imbalance_Price.amount", extra)

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("a.xml", document("A85", prices("A04", {1: 5, 2: 1})))
        archive.writestr("b.xml", document("A85", prices("A05", {1: 5, 2: 9})))
    series = read(packed.getvalue()).series
    assert short(series["price_rt"]) == ["00:00/60=5"]
    assert (series["price_down"].values[1], series["price_up"].values[1]) == (1, 9)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (document("A44", EURO + period("00:00", "01:00", 60, {2: 5})), "TimeSeries 1: position 2"),
        (document("A44", EURO + period("00:00", "01:00", 60, {1: "x"})), "TimeSeries 1: .*'x'"),
        (document("A44", EURO.replace("EUR", "PLN") + period("00:00", "01:00", 60, {1: 5})), "PLN"),
        (
            document(
                "A44", EURO + period("00:00", "01:00", 1, {1: 5}).replace("end>2024", "end>2099")
            ),
            "limit",
        ),
        (document("A44", EURO)[:-9], "cut short"),
        (document("A69", head=tag("process.processType", "A40")), "type A69 holds no"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
        ("<html><body>Sign in</body></html>", "<html> document"),
    ],
    ids=range(8),
)
def test_a_bad_document_is_refused(content, message):
    with pytest.raises(InputError, match=f"file.csv: .*{message}"):
        read(content)


@pytest.mark.parametrize("order", [1, -1])
def test_a_final_document_outranks_an_intermediate_one_where_they_overlap(order):
    def prices(status, revision, points):
        head = tag("revisionNumber", revision) + tag("docStatus", tag("value", status))
        body = EURO + period("00:00", "04:00", 60, points, "imbalance_Price.amount")
        return document("A85", body, head=head)

    documents = [
        prices("A02", 1, {1: 1}),
        prices("A01", 2, {1: 2, 2: 2}),
        prices("A01", 1, {1: 3, 2: 3, 3: 3}),
        prices("A13", 9, {1: 4, 4: 4}),
    ]
    archive = zipped({f"{n}.xml": text for n, text in enumerate(documents[::order])})
    assert read(archive).series["price_rt"].values.tolist() == [1, 2, 3]


def test_of_two_currencies_the_zones_counts_and_the_other_fills_in_at_its_rate():
    content = document(
        "A44",
        EURO.replace("EUR", "PLN") + period("00:00", "02:00", 60, {1: 400, 2: 800}),
        EURO + period("00:00", "01:00", 60, {1: 99}),
    )
    zone = Zone.named("DK1", exchange_rates={"PLN": {"2024-07-01": 0.25, "2024-07-16": 9}})
    reading = read_bytes(content.encode(), "a.xml", zone, ReadOptions())
    assert reading.series["price_da"].values.tolist() == [99, 200]
    assert "at 0.25 EUR, the rate of 2024-07-01" in " ".join(reading.remarks)
    flagged = read_bytes(content.encode(), "a.xml", zone, ReadOptions(exchange_rates={"PLN": 0.5}))
    assert flagged.series["price_da"].values.tolist() == [99, 400]


@pytest.mark.parametrize(("zone", "name"), [("PL", "PL"), ("IT_NORD", "IT_NORTH")])
def test_a_zone_without_offshore_wind_has_wind(real_data, new_zone, zone, name):
    path = real_data / "replies" / f"entsoe_A75_{name}_no_offshore.xml"
    series = read_bytes(
        path.read_bytes().strip(), path.name, Zone.named(zone), ReadOptions()
    ).series
    store(project := new_zone(zone), series, zone)
    wind = rows(project, "SELECT value FROM series WHERE series = 'wind' ORDER BY ts")
    assert [mw for (mw,) in wind] == series["wind_onshore"].values.tolist() != []
