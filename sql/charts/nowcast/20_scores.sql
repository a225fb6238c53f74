-- title: Accuracy by horizon over all stored days
-- kind: pivot
-- note: MAD is the mean absolute error and SD the deviation of the error, in m/s or MW. MAPE is
-- note: left out for wind power, where output near zero rules it.
WITH scores AS (
    SELECT series, horizon_minutes, model, unnest(['MAD', 'MAPE, %', 'SD']) AS score,
           unnest([mad, CASE WHEN series = 'wind_speed' THEN mape END, sd]) AS y
    FROM nowcast_scores WHERE zone = $zone
)
SELECT series, horizon_minutes, score, model AS trace, y FROM scores WHERE y IS NOT NULL
ORDER BY series DESC, horizon_minutes, score, model <> 'persistence', model
