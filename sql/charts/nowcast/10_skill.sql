-- title: Absolute error saved against persistence
-- kind: bar
-- x: Horizon
-- y: %
SELECT series || ', ' || horizon_minutes || ' min' AS x,
       100 * (1 - sum(abs(error)) / nullif(sum(abs(persistence_error)), 0)) AS y, model AS trace
FROM nowcast_errors
WHERE zone = $zone AND day BETWEEN $first AND $last AND model <> 'persistence'
GROUP BY series, horizon_minutes, model
ORDER BY model, series DESC, horizon_minutes
