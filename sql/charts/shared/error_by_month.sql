SELECT strftime(last_day(day), '%Y-%m') AS x, weighted_avg(abs(error), minutes) AS y, model AS trace
FROM forecast_errors
WHERE zone = $zone AND series = $series AND day BETWEEN $first AND $last
GROUP BY last_day(day), model ORDER BY trace, x
