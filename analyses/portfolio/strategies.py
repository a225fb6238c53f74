"""What a user's strategy is shown, and how its answer becomes bids."""

from collections.abc import Mapping
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np

from ...market.arrays import Ints
from ...market.calendar import Grid
from ...market.errors import InputError, MissingData, NightwindError, explain, unknown
from ..core import Gate
from ..extensions import Strategy
from .bids import Bids, nearest_lots, whole_lots
from .horizon import Horizon
from .opening import Opening
from .products import DAY_AHEAD
from .settings import Portfolio

if TYPE_CHECKING:
    import pandas as pd

_LEVELS = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}
_FORM = "Return a Series of MW on gate.index, or a frame with the columns mw and price"


class StrategyGate:
    """The day-ahead gate as a strategy sees it. It holds nothing that was published later."""

    def __init__(
        self, gate: Gate, grid: Grid, models: Mapping[str, str], stored_mwh: float
    ) -> None:
        self._gate, self._grid, self._models = gate, grid, models
        self.day: date = gate.day.date
        self.index: pd.DatetimeIndex = self._times(grid.ts)
        """The start of each interval of the auction, on the zone's clock."""
        self.stored_mwh = stored_mwh
        """What the batteries are expected to hold, together, when the day begins."""

    def history(self, series: str) -> "pd.Series":
        """What had been published of a series, over the last year."""
        import pandas as pd

        if series not in self._gate.zone.catalog:
            raise unknown("series", series, self._gate.zone.catalog)
        known = self._gate.known[series]
        return pd.Series(known.values.copy(), self._times(known.ts), name=series)

    def forecast(self, series: str) -> "pd.DataFrame":
        """`value` and `q05` to `q95`, unscaled. With no past errors, each quantile is the value."""
        import pandas as pd

        if series not in self._models:
            raise unknown("forecast series", series, self._models)
        model = self._models[series]
        value = self._gate.point(series, self._grid, model)
        try:
            bands = self._gate.forecast(series, self._grid, model).quantiles([*_LEVELS.values()]).T
        except MissingData:
            bands = [value] * len(_LEVELS)
        return pd.DataFrame({"value": value, **dict(zip(_LEVELS, bands, strict=True))}, self.index)

    def _times(self, ts: Ints) -> "pd.DatetimeIndex":
        import pandas as pd

        return (
            pd.to_datetime(ts, unit="s", utc=True).tz_convert(self._gate.zone.timezone).rename("ts")
        )


def strategy_bids(
    strategy: Strategy,
    gate: Gate,
    portfolio: Portfolio,
    horizon: Horizon,
    opening: Opening,
    models: Mapping[str, str],
) -> Bids:
    shown = StrategyGate(gate, horizon.grid, models, sum(opening.stored_mwh.values()))
    try:
        answer = strategy.decide(shown)
    except MissingData:
        raise
    except (Exception, SystemExit) as error:
        cause = explain(error, foreign=True)
        raise NightwindError(f"the strategy {strategy.name} fails: {cause}") from None
    try:
        return _as_bids(answer, shown.index, portfolio, horizon)
    except InputError as error:
        code = getattr(strategy.decide, "__code__", None)
        place = f" ({code.co_filename}, line {code.co_firstlineno})" if code else ""
        raise NightwindError(f"the strategy {strategy.name}{place} {error}") from None


def _as_bids(
    answer: Any, index: "pd.DatetimeIndex", portfolio: Portfolio, horizon: Horizon
) -> Bids:
    import pandas as pd

    whole = isinstance(answer, pd.Series)
    if whole:
        answer = answer.to_frame("mw")
    if not isinstance(answer, pd.DataFrame) or "mw" not in answer:
        kind = "a frame without mw" if isinstance(answer, pd.DataFrame) else type(answer).__name__
        raise InputError(f"returned {kind}. {_FORM}")
    if extra := set(answer) - {"ts", "mw", "price", "market"}:
        raise InputError(f"returned the column {min(map(str, extra))}. {_FORM}, and perhaps market")
    times = pd.Index(answer["ts"]) if "ts" in answer else answer.index
    dated = isinstance(times, pd.DatetimeIndex) and times.tz is not None
    steps = index.get_indexer(times) if dated else np.full(len(times), -1)
    if (steps < 0).any() or (whole and sorted(steps) != list(range(len(index)))):
        raise InputError(
            f"returned {len(times)} rows that are not the day's {len(index)} intervals. {_FORM}"
        )
    try:
        mw, limits = (
            np.asarray(answer.get(c, np.full(len(steps), np.nan)), float) for c in ("mw", "price")
        )
    except (TypeError, ValueError):
        raise InputError(f"returned something other than numbers. {_FORM}") from None
    if not np.isfinite(mw).all() or np.isinf(limits).any():
        at = times[int((~np.isfinite(mw) | np.isinf(limits)).argmax())]
        raise InputError(f"returned no finite bid for {at}. Bid 0 MW to sell nothing")
    markets = np.asarray(answer.get("market", [DAY_AHEAD] * len(steps)), str)
    for market in set(markets.tolist()) - {DAY_AHEAD}:
        _check_reserve(
            market,
            steps[markets == market],
            mw[markets == market],
            limits[markets == market],
            portfolio,
            horizon,
        )
    lot = portfolio.lot_mw
    mw = np.where(markets == DAY_AHEAD, nearest_lots(mw, lot), whole_lots(mw, lot)) + 0.0
    idle = np.setdiff1d(np.arange(len(index)), steps[markets == DAY_AHEAD])
    columns = zip((steps, markets, mw, limits), (idle, DAY_AHEAD, 0.0, np.nan), strict=True)
    joined: list[Any] = [
        np.append(own, np.broadcast_to(filler, len(idle))) for own, filler in columns
    ]
    order = np.argsort(joined[0], kind="stable")
    return Bids(horizon.grid, *(column[order] for column in joined))


def _check_reserve(
    market: str, steps: Any, mw: Any, limits: Any, portfolio: Portfolio, horizon: Horizon
) -> None:
    if market not in portfolio.sold:
        raise InputError(f"bids in {market}, which is not among the portfolio's reserves")
    total = np.bincount(steps, mw, horizon.today)
    same_block = np.diff(portfolio.sold[market].blocks(horizon.local_hours[: horizon.today])) == 0
    if (mw < 0).any() or np.diff(total)[same_block].any() or not np.isnan(limits).all():
        raise InputError(f"must bid {market} at any price, with one capacity of 0 or more a block")
