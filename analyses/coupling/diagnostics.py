"""The fitted processes and how well they fit, as rows for the view `process_parameters`."""

import numpy as np

from ...assets.deferrable.outlook import Outlook
from ...assets.deferrable.states import ChainDay, LatticeDay
from ...market.arrays import Floats
from ...models.correlated_ar import CorrelatedAR, correlation
from ..core import Outcome
from ..core.processes import Processes

_FACTORS = ("wind", "price")
_UNITS = ("MW", "currency/MWh")
_LAGS_HOURS = (1, 3, 6)
_PERCENTILES = np.arange(5, 100, 10)
_AR_ORDER = 3


def record_parameters(out: Outcome, processes: Processes, outlook: Outlook) -> None:
    """What was fitted at the gate. An item is `process/factor`."""
    process, scores = outlook.process, outlook.past_scores
    ar = CorrelatedAR.fit(scores, _AR_ORDER)
    rows = [("lattice/both", "shock_correlation", process.correlation, "1")]
    rows.append(("ar/both", "shock_correlation", _unit_diagonal(ar.covariance)[0, 1], "1"))
    rows.append(("observed/both", "correlation", correlation(*scores.T), "1"))
    for index, (name, factor) in enumerate(
        zip(_FACTORS, (processes.wind, processes.price), strict=True)
    ):
        rows.append((f"lattice/{name}", "reversion", process.reversion[index], "1/h"))
        rows.append((f"lattice/{name}", "volatility", process.volatility[index], "1/sqrt(h)"))
        for lag, value in enumerate(ar.coefficients[index], 1):
            rows.append((f"ar/{name}", f"coefficient_{lag}", value, "1"))
        for key, value in factor.parameters.items():
            unit = _UNITS[index] if key == "floor" else "1"
            rows.append((f"marginal/{name}", key, value, processes.gate.zone.unit(unit)))
        for hours in _LAGS_HOURS:
            lag, key = round(hours / outlook.dt), f"autocorrelation_{hours}h"
            observed = correlation(scores[lag:, index], scores[:-lag, index])
            rows.append((f"observed/{name}", key, observed, "1"))
            rows.append((f"lattice/{name}", key, np.exp(-process.reversion[index] * hours), "1"))
    item, quantity, value, unit = map(list, zip(*rows, strict=True))
    out.rows("details", policy="dp_lattice", item=item, quantity=quantity, value=value, unit=unit)


def record_distributions(
    out: Outcome, lattice: LatticeDay, chain: ChainDay, wind_mw: Floats, price: Floats
) -> None:
    """Percentiles over the day's stages: of each model's states, and of what was then seen."""
    seen = float(np.count_nonzero(chain.chain.visits))
    out.details("dp_lattice", "lattice/both", "states", float(len(lattice.start)), "1")
    out.details("dp_markov", "markov/both", "states", float(len(chain.start)), "1")
    out.details("dp_markov", "markov/both", "states_seen", seen, "1")
    out.details("dp_markov", "markov/both", "transitions", float(chain.chain.visits.sum()), "1")
    sources: list[tuple[str, str, tuple[Floats, Floats], Floats]] = [
        ("perfect", "observed", (wind_mw, price), np.ones(len(price)))
    ]
    for policy, name, day, forward in (
        ("dp_lattice", "lattice", lattice, [lattice.lattice.transition.T] * len(price)),
        ("dp_markov", "markov", chain, chain.transitions.swapaxes(1, 2)),
    ):
        weights = [day.start]
        for matrix in forward[:-1]:
            weights.append(matrix @ weights[-1])
        sources.append((policy, name, (day.wind_mw, day.price), np.array(weights)))
    quantities = [f"p{level:02}" for level in _PERCENTILES]
    for policy, name, factors, weights in sources:
        for factor, unit, values in zip(_FACTORS, _UNITS, factors, strict=True):
            order = np.argsort(values, axis=None)
            shares = weights.ravel()[order].cumsum() / weights.sum()
            percentiles = values.ravel()[order[shares.searchsorted(_PERCENTILES / 100)]]
            rows = {"quantity": quantities, "value": percentiles, "unit": unit}
            out.rows("details", policy=policy, item=f"{name}/{factor}", **rows)


def _unit_diagonal(covariance: Floats) -> Floats:
    deviation = np.sqrt(np.diag(covariance))
    return covariance / np.outer(deviation, deviation)
