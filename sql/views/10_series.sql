CREATE VIEW internal.latest AS
FROM observations ANTI JOIN revisions USING (zone, series, ts, load_id);
COMMENT ON VIEW internal.latest IS 'The observations that no later load has replaced';

CREATE VIEW vintages AS
SELECT zone, series, ts, minutes, value, issued_at
FROM issued_observations
WHERE load_id NOT IN (SELECT load_id FROM loads WHERE withdrawn_at IS NOT NULL)
QUALIFY load_id = max(load_id) OVER (PARTITION BY zone, series, ts, issued_at);
COMMENT ON VIEW vintages IS 'Every issue of the values that have issue times';
COMMENT ON COLUMN vintages.issued_at IS 'When its source issued it';

-- The same choice as Vintages.gated and Vintages.newest make in Python.
CREATE VIEW internal.gated AS
WITH judged AS (
    SELECT zone, series, ts, minutes, value, issued_at, is_forecast,
           epoch(ts) + 60 * minutes::INT AS ends,
           epoch(issued_at) + 60 * delay_minutes
               <= epoch(timezone(coalesce(gate_timezone, timezone),
                                 timezone(timezone, ts)::DATE - 1 + gate_closure)) AS seen
    FROM vintages JOIN zones USING (zone) JOIN series_catalog USING (series)
),
chosen AS (
    FROM judged
    WHERE seen OR (NOT is_forecast AND epoch(issued_at) >= ends)
    QUALIFY row_number() OVER (PARTITION BY zone, series, ts ORDER BY seen DESC, issued_at DESC) = 1
)
SELECT zone, series, ts, minutes, value
FROM chosen
QUALIFY epoch(ts) >= coalesce(max(ends) OVER (
    PARTITION BY zone, series ORDER BY ts ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
), 0);
COMMENT ON VIEW internal.gated IS 'The issue that the gate of each day saw, or else a measurement';

CREATE VIEW internal.seen AS
SELECT zone, series, ts, minutes, value
FROM internal.latest AS undated
ANTI JOIN internal.gated AS dated
    ON dated.zone = undated.zone AND dated.series = undated.series
    AND epoch_ms(dated.ts) // 86400000 = epoch_ms(undated.ts) // 86400000
    AND epoch(dated.ts) < epoch(undated.ts) + 60 * undated.minutes::INT
    AND epoch(undated.ts) < epoch(dated.ts) + 60 * dated.minutes::INT
UNION ALL
FROM internal.gated;
COMMENT ON VIEW internal.seen IS 'The latest undated values, under those that have an issue time';

CREATE VIEW internal.own_series AS
WITH summed AS (
    SELECT onshore.zone, replace(onshore.series, '_onshore', '') AS series, onshore.ts,
           onshore.minutes, onshore.value + coalesce(offshore.value, 0) AS value
    FROM internal.seen AS onshore
    JOIN zones ON zones.zone = onshore.zone
    LEFT JOIN (
        FROM internal.seen WHERE series IN ('wind_offshore', 'wind_offshore_forecast')
    ) AS offshore
        ON offshore.zone = onshore.zone AND offshore.ts = onshore.ts
        AND offshore.minutes = onshore.minutes
        AND offshore.series = replace(onshore.series, '_onshore', '_offshore')
    WHERE onshore.series IN ('wind_onshore', 'wind_onshore_forecast')
        AND (offshore.value IS NOT NULL OR NOT zones.offshore_wind
             OR onshore.ts < timezone(zones.timezone, zones.offshore_since::TIMESTAMP))
),
given AS (
    SELECT zone, series, epoch_ms(ts) AS starts, epoch_ms(ts) + 60000::BIGINT * minutes AS ends
    FROM internal.seen WHERE series IN ('wind', 'wind_forecast')
)
SELECT zone, series, ts, minutes, value, 'loaded' AS origin FROM internal.seen
UNION ALL
SELECT summed.*, 'summed'
FROM summed
ASOF LEFT JOIN given
    ON given.zone = summed.zone AND given.series = summed.series
    AND epoch_ms(summed.ts) + 60000::BIGINT * summed.minutes > given.starts
WHERE given.ends IS NULL OR given.ends <= epoch_ms(summed.ts);
COMMENT ON VIEW internal.own_series IS 'The latest values, with wind summed from its parts';

CREATE VIEW series AS
WITH held AS (
    -- A zone with any part of wind does not lack wind.
    SELECT DISTINCT zone, regexp_replace(name, '^wind_o(n|ff)shore', 'wind') AS family
    FROM (SELECT zone, unnest(series_names) AS name FROM loads WHERE withdrawn_at IS NULL)
),
sources AS (
    -- Joined, since DuckDB 1.1 fails on the same as a correlated subquery.
    SELECT zones.zone, zones.currency, series_catalog.series, series_catalog.unit,
           zones.inherit IS NOT NULL AND held.zone IS NULL AS inherited, zones.inherit
    FROM zones CROSS JOIN series_catalog
    LEFT JOIN held ON held.zone = zones.zone
        AND held.family = regexp_replace(series_catalog.series, '^wind_o(n|ff)shore', 'wind')
)
SELECT sources.zone, own.series, own.ts, own.minutes, own.value,
       replace(sources.unit, 'currency', sources.currency) AS unit,
       CASE WHEN sources.inherited THEN 'inherited' ELSE own.origin END AS origin
FROM sources
JOIN internal.own_series AS own
    ON own.zone = CASE WHEN inherited THEN inherit ELSE sources.zone END AND own.series = sources.series;
COMMENT ON VIEW series IS 'The latest revision of each observation; of several issues, the one that its gate saw';
