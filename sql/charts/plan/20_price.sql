-- title: The day-ahead price to expect
-- kind: band
-- y: currency/MWh
-- note: The ensemble's forecast and its 5-95% band.
SELECT ts AS x, value AS y, q05 AS low, q95 AS high, model AS trace
FROM forecasts
WHERE zone = $zone AND day = $day AND series = 'price_da' AND model = 'ensemble'
ORDER BY ts
