"""ENTSO-E's XML documents, turned into a table that the one reader takes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import pyarrow as pa
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from ...market.arrays import Floats, Ints, counting
from ...market.errors import InputError
from ...market.known_zones import QUARTER_HOUR_AUCTION
from ...market.series import SERIES
from ..tables import Table, naming
from ..tables.packing import too_large
from ..tables.table import Places
from .core import Clock, Layout, Value
from .core.declaration import Unrecognised
from .entsoe import LICENCE

MAX_XML_BYTES = 200_000_000
MAX_INTERVALS = 10_000_000

LAYOUT = Layout(
    "ENTSO-E XML",
    (Clock("start", length="minutes"),),
    tuple(Value(name, "value", where={"series": name}) for name in SERIES),
    area="area",
    issued="standing",
    single_price=True,
    licence=LICENCE,
)

_DAY_AHEAD = "A01"
_TECHNOLOGIES = {"B16": "solar", "B18": "wind_offshore", "B19": "wind_onshore"}
# A04 prices a surplus and A05 a shortfall.
_IMBALANCE = {"A04": "price_down", "A05": "price_up", "": "price_rt"}
_DOMAINS = ("in_Domain", "inBiddingZone_Domain", "outBiddingZone_Domain", "area_Domain")
_AMOUNTS = ("price.amount", "quantity", "imbalance_Price.amount")
_SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"
_STATUS_RANKS = {"X01": 0, "A01": 1, "": 1, "A02": 2}
"""Estimated, intermediate, unmarked and final."""
_WITHDRAWN = ("A09", "A13")


@dataclass(frozen=True, eq=False)
class _Curve:
    series: str
    area: str
    unit: str
    number: int
    minutes: int
    ts: Ints
    values: Floats


def is_xml(content: bytes) -> bool:
    return bool(re.match(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*<\0?[?!\w]", content))


def read_document(content: bytes, currency: str) -> Table:
    """Of prices that are given in two currencies, those in `currency` count."""
    root = _parse(content)
    if root.tag == "Acknowledgement_MarketDocument":
        raise Unrecognised(f"ENTSO-E sent no data but this: {_text(root, 'Reason/text')[:300]}")
    if not root.tag.endswith("_MarketDocument"):
        raise Unrecognised(f"is a <{root.tag[:60]}> document, and not one of ENTSO-E's.")
    if _text(root, "docStatus/value") in _WITHDRAWN:
        raise Unrecognised("ENTSO-E has withdrawn this document.")
    curves: list[_Curve] = []
    room = MAX_INTERVALS
    for number, element in enumerate(root.iterfind("TimeSeries"), 1):
        with naming(f"TimeSeries {number}"):
            for curve in _curves(root, element, number):
                curves.append(curve)
                if (room := room - len(curve.ts)) < 0:
                    raise too_large("it spans", MAX_INTERVALS, "intervals")
    sequences = {(each.text or "").strip() for each in root.iter(_SEQUENCE)}
    if not curves and sequences - {"1"}:
        raise Unrecognised(
            f"it holds only auction sequence {' and '.join(sorted(sequences))}, which is another "
            "auction. Download sequence 1, the coupled day-ahead auction."
        )
    if not curves:
        raise Unrecognised(
            f"this document of type {_text(root, 'type')} holds no day-ahead or imbalance prices, "
            "and no actual or day-ahead load, wind or solar."
        )
    table = _table(_one_currency(curves, currency))
    return _with_standing(table, root) if _text(root, "type") == "A85" else table


def _parse(content: bytes) -> Element:
    if len(content) > MAX_XML_BYTES:
        raise too_large("the XML has", MAX_XML_BYTES)
    try:
        root = fromstring(content.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(
            "XML with a DOCTYPE or entities is not read; ENTSO-E's has none."
        ) from None
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"the XML is damaged or cut short: {error}.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _text(element: Element, *paths: str) -> str:
    return next(filter(None, ((element.findtext(path) or "").strip() for path in paths)), "")


def _series(root: Element, element: Element) -> str | None:
    kind, process = _text(root, "type"), _text(root, "process.processType")
    technology = _TECHNOLOGIES.get(_text(element, "MktPSRType/psrType"))
    if kind == "A44":
        contract = _text(element, "contract_MarketAgreement.type")
        sequence = _text(element, _SEQUENCE)
        return "price_da" if contract in ("", _DAY_AHEAD) and sequence in ("", "1") else None
    if kind == "A65":
        return {"A16": "load", _DAY_AHEAD: "load_forecast"}.get(process)
    if kind == "A69" and process == _DAY_AHEAD:
        return technology and f"{technology}_forecast"
    # With an out domain instead, it is what the plants themselves consume.
    if kind in ("A74", "A75") and _text(element, "inBiddingZone_Domain.mRID"):
        return technology
    return "price_rt" if kind == "A85" else None


def _curves(root: Element, element: Element, number: int) -> Iterator[_Curve]:
    if (series := _series(root, element)) is None:
        return
    domains = [f"{name}.mRID" for name in (*_DOMAINS, "controlArea_Domain")]
    area = _text(element, *domains) or _text(root, *domains)
    if series.startswith("price"):
        per = _text(element, "price_Measure_Unit.name", "price_Measurement_Unit.name") or "MWH"
        unit = f"{_text(element, 'currency_Unit.name')}/{per}"
    else:
        unit = (
            _text(element, "quantity_Measure_Unit.name").replace("MAW", "MW").replace("KWT", "kW")
        )
    for period in element.iterfind("Period"):
        points: dict[str, list[Element]] = {}
        for point in period.iterfind("Point"):
            category = _text(point, "imbalance_Price.category")
            name = _IMBALANCE.get(category, "") if series == "price_rt" else series
            points.setdefault(name, []).append(point)
        for name in filter(None, points):
            filled = _text(element, "curveType") == "A03"
            yield _Curve(name, area, unit, number, *_placed(period, points[name], filled))


def _placed(period: Element, points: list[Element], filled: bool) -> tuple[int, Ints, Floats]:
    """Under curve type A03 a point holds until the next, or until the end of its Period."""
    resolution = _text(period, "resolution")
    found = re.fullmatch(r"PT([1-9]\d?)M", resolution.replace("PT1H", "PT60M"))
    if found is None:
        raise InputError(f"the resolution is {resolution!r}; only 1 to 60 minutes are read.")
    step = 60 * int(found[1])
    try:
        start, end = (_instant(_text(period, f"timeInterval/{edge}")) for edge in ("start", "end"))
        position = np.array([int(_text(point, "position")) - 1 for point in points], np.int64)
        values = np.array([float(_text(point, *_AMOUNTS) or "nan") for point in points])
    except (ValueError, OverflowError) as error:
        raise InputError(f"a time, position or amount cannot be read: {error}.") from None
    count = (end - start) // step
    if count > MAX_INTERVALS:
        raise too_large("a Period spans", MAX_INTERVALS, "intervals")
    if (outside := (position < 0) | (position >= count)).any():
        raise InputError(f"position {position[outside][0] + 1} is outside its Period of {count}.")
    if filled:
        order = np.argsort(position, kind="stable")
        holds = np.maximum(np.diff(position[order], append=count), 1)
        position = position[order].repeat(holds) + counting(holds)
        values = values[order].repeat(holds)
    return step // 60, start + step * position, values


def _instant(text: str) -> int:
    moment = datetime.fromisoformat(text)
    if moment.tzinfo is None:
        raise ValueError(f"{text!r} has no time zone")
    return int(moment.timestamp())


def _one_currency(curves: list[_Curve], currency: str) -> list[_Curve]:
    own = [curve for curve in curves if curve.unit.startswith(f"{currency}/")]
    kept = []
    for curve in curves:
        keep = np.ones(len(curve.ts), dtype=bool)
        for other in () if curve.unit.startswith(f"{currency}/") else own:
            if (other.series, other.area) == (curve.series, curve.area):
                keep &= ~np.isin(curve.ts, other.ts[~np.isnan(other.values)])
        if keep.any():
            kept.append(replace(curve, ts=curve.ts[keep], values=curve.values[keep]))
    return kept


def _with_standing(table: Table, root: Element) -> Table:
    """A document's status and revision as a time of issue, since the reader keeps the latest.

    Its own time of creation is that of the request, and tells nothing.
    """
    rank = _STATUS_RANKS.get(_text(root, "docStatus/value"), 1)
    revision = _text(root, "revisionNumber")[:3]
    standing = QUARTER_HOUR_AUCTION + 1000 * rank + (int(revision) if revision.isdecimal() else 0)
    column = pa.array(np.full(len(table), standing), pa.timestamp("s", "UTC"))
    return table.with_column("standing", column)


def _one_resolution(curves: list[_Curve]) -> Iterator[_Curve]:
    """Where a time is given at two resolutions the finer counts, save in the hourly auction's day.

    Until October 2025, quarter-hour prices beside hourly ones came from another auction.
    """

    def rank(curve: _Curve) -> int:
        hourly = curve.series == "price_da" and curve.ts[0] < QUARTER_HOUR_AUCTION
        return -curve.minutes if hourly else curve.minutes

    mixed = len({curve.minutes for curve in curves}) > 1
    for curve in curves:
        keep = np.ones(len(curve.ts), dtype=bool)
        for other in curves if mixed else ():
            rival = (other.series, other.area) == (curve.series, curve.area)
            if rival and other.minutes != curve.minutes and rank(other) < rank(curve):
                end = other.ts.max() + 60 * other.minutes
                keep &= (curve.ts >= end) | (curve.ts + 60 * curve.minutes <= other.ts.min())
        yield replace(curve, ts=curve.ts[keep], values=curve.values[keep])


def _table(given: list[_Curve]) -> Table:
    curves = list(_one_resolution(given))
    index = np.repeat(np.arange(len(curves)), [len(curve.ts) for curve in curves])
    columns = {
        "start": pa.array(np.concatenate([c.ts for c in curves]), pa.timestamp("s", "UTC")),
        "value": pa.array(np.concatenate([c.values for c in curves])),
    }
    for name in ("minutes", "series", "area", "unit"):
        columns[name] = pa.array([getattr(curve, name) for curve in curves]).take(index)
    places = Places(np.array([curve.number for curve in curves])[index], "TimeSeries")
    table = Table(tuple(columns), tuple(columns.values()), places)
    if len(index) < sum(len(curve.ts) for curve in given):
        table.remark("left out a second resolution given for the same times")
    return table
