-- title: Solar: the ensemble's forecast and what happened
-- kind: band
-- y: MW
-- note: The bands should hold 50% and 90% of outcomes.
WITH fan AS (
    FROM forecasts WHERE zone = $zone AND day = $day AND series = 'solar' AND model = 'ensemble'
)
SELECT ts AS x, q50 AS y, '5-95%' AS trace, q05 AS low, q95 AS high, 1 AS layer FROM fan WHERE q50 NOTNULL
UNION ALL SELECT ts, value, 'ensemble', q25, q75, 2 FROM fan
UNION ALL SELECT ts, actual, 'actual', NULL, NULL, 3 FROM forecast_errors
WHERE zone = $zone AND day = $day AND series = 'solar' AND model = 'ensemble'
ORDER BY layer, x
