"""Data frames as series, read by the same rules as a file."""

from collections.abc import Mapping, Sequence
from io import BytesIO
from typing import Any

import pandas as pd
import pyarrow as pa

from ..market.data import MarketData
from ..market.declared import ROLES, catalog_of
from ..market.errors import InputError, unknown
from ..market.zone import Zone
from ..sources.files import read_bytes
from ..sources.layouts.core.binding import series_named
from ..sources.reading import ReadOptions

Frames = pd.DataFrame | pd.Series | Sequence[pd.DataFrame | pd.Series]


def as_parquet(frame: pd.DataFrame | pd.Series) -> bytes:
    """Its index of times becomes the column `ts`."""
    table = pd.DataFrame(frame)
    if isinstance(table.index, pd.DatetimeIndex) and "ts" not in table:
        table = table.rename_axis("ts").reset_index()
    elif any(table.index.names):
        table = table.reset_index()
    content = BytesIO()
    try:
        table.rename(columns=str).to_parquet(content, index=False)
    except (pa.ArrowException, ValueError) as error:
        raise InputError(f"The frame cannot be read: {error}") from None
    return content.getvalue()


def market_of(
    data: MarketData | Frames, zone: str | Zone | None, series: Mapping[str, Any] | None
) -> MarketData:
    """Each frame has times as its index or in `ts`, and a column for each series."""
    if isinstance(data, MarketData):
        return data
    if zone is None:
        raise InputError('Say where the frame is from, as in zone="DK1".')
    if isinstance(zone, str):
        zone = Zone.as_traded(zone, series)
    elif series:
        catalog = catalog_of(series, zone.catalog)
        zone = Zone.parse(zone.model_dump(exclude_unset=True), zone.name, catalog=catalog)
    market = MarketData(zone, {})
    for frame in [data] if isinstance(data, pd.DataFrame | pd.Series) else data:
        for column in map(str, pd.DataFrame(frame)):
            if column not in (*ROLES, "issued_at") and not series_named(column, zone.catalog):
                hint = f'To declare it, give series={{"{column}": {{"like": "wind"}}}} or the like.'
                raise InputError(f"{unknown('series', column, zone.catalog)} {hint}")
        if isinstance(frame.index, pd.DatetimeIndex) and frame.index.tz is None:
            raise InputError('The times of the frame need a zone: frame.tz_localize("UTC").')
        reading = read_bytes(as_parquet(frame), "the frame", zone, ReadOptions())
        for name in reading.series.keys() & market.series.keys():
            raise InputError(f"Two frames hold {name}. Join them first.")
        issued = {**market.vintages, **reading.vintages}
        market = MarketData(zone, {**market.series, **reading.series}, vintages=issued)
    return market.with_stand_in()
