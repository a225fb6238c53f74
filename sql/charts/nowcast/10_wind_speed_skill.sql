-- title: Error saved against persistence: wind speed
-- kind: bar
-- x: Horizon
-- y: % of the absolute error
SELECT horizon_minutes || ' min' AS x,
       100 * (1 - sum(abs(error)) / nullif(sum(abs(persistence_error)), 0)) AS y, model AS trace
FROM nowcast_errors
WHERE zone = $zone AND series = 'wind_speed' AND day BETWEEN $first AND $last AND model <> 'persistence'
GROUP BY horizon_minutes, model
ORDER BY model, horizon_minutes
