CREATE VIEW internal.latest AS
FROM observations ANTI JOIN revisions USING (zone, series, ts, load_id);
COMMENT ON VIEW internal.latest IS 'The observations that no later load has replaced';

CREATE VIEW internal.own_series AS
WITH summed AS (
    SELECT onshore.zone, replace(onshore.series, '_onshore', '') AS series, onshore.ts,
           onshore.minutes, onshore.value + coalesce(offshore.value, 0) AS value
    FROM internal.latest AS onshore
    JOIN zones ON zones.zone = onshore.zone
    LEFT JOIN (
        FROM internal.latest WHERE series IN ('wind_offshore', 'wind_offshore_forecast')
    ) AS offshore
        ON offshore.zone = onshore.zone AND offshore.ts = onshore.ts
        AND offshore.minutes = onshore.minutes
        AND offshore.series = replace(onshore.series, '_onshore', '_offshore')
    WHERE onshore.series IN ('wind_onshore', 'wind_onshore_forecast')
        AND (offshore.value IS NOT NULL OR NOT zones.offshore_wind)
),
given AS (
    SELECT zone, series, epoch_ms(ts) AS starts, epoch_ms(ts) + 60000::BIGINT * minutes AS ends
    FROM internal.latest WHERE series IN ('wind', 'wind_forecast')
)
SELECT zone, series, ts, minutes, value, 'loaded' AS origin FROM internal.latest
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
    SELECT zone, regexp_replace(unnest(series_names), '_o(n|ff)shore', '') AS family FROM loads
),
sources AS (
    SELECT zones.zone, zones.currency, series_catalog.series, series_catalog.unit,
           zones.inherit IS NOT NULL AND NOT EXISTS (
               FROM held WHERE held.zone = zones.zone
                   AND held.family = regexp_replace(series_catalog.series, '_o(n|ff)shore', '')
           ) AS inherited, zones.inherit
    FROM zones, series_catalog
)
SELECT sources.zone, own.series, own.ts, own.minutes, own.value,
       replace(sources.unit, 'currency', sources.currency) AS unit,
       if(sources.inherited, 'inherited', own.origin) AS origin
FROM sources
JOIN internal.own_series AS own
    ON own.zone = if(inherited, inherit, sources.zone) AND own.series = sources.series;
COMMENT ON VIEW series IS 'The latest revision of each observation; series_catalog explains them';
