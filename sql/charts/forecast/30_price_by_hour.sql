-- title: Day-ahead price: mean absolute error by hour
-- kind: line
-- x: Local hour
-- y: currency/MWh
SELECT hour(timezone($timezone, ts)) AS x, weighted_avg(abs(error), minutes) AS y, model AS trace
FROM forecast_errors
WHERE zone = $zone AND series = 'price_da' AND day BETWEEN $first AND $last
GROUP BY ALL ORDER BY trace, x
