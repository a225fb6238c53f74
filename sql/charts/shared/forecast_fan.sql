WITH fan AS (
    FROM forecasts WHERE zone = $zone AND day = $day AND series = $series AND model = 'ensemble'
)
SELECT ts AS x, q50 AS y, 'median, 5-95%' AS trace, q05 AS low, q95 AS high, 1 AS layer FROM fan WHERE q50 NOTNULL
UNION ALL SELECT ts, value, 'ensemble', q25, q75, 2 FROM fan
UNION ALL SELECT ts, actual, 'actual', NULL, NULL, 3 FROM forecast_errors
WHERE zone = $zone AND day = $day AND series = $series AND model = 'ensemble'
ORDER BY layer, x
