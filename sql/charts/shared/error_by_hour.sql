SELECT hour AS x, weighted_avg(abs(error), minutes) AS y, model AS trace
FROM forecast_errors
WHERE zone = $zone AND series = $series AND day BETWEEN $first AND $last
GROUP BY ALL ORDER BY trace, x
