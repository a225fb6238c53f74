-- title: Prices
-- kind: step
-- y: currency/MWh
SELECT ts AS x, value AS y,
       CASE series WHEN 'price_da' THEN 'day-ahead' ELSE 'imbalance' END AS trace
FROM series
WHERE zone = $zone AND series IN ('price_da', 'price_rt')
  AND ts >= timezone($timezone, $day::TIMESTAMP) AND ts < timezone($timezone, ($day + 1)::TIMESTAMP)
UNION ALL
SELECT ts, value, 'day-ahead, as forecast' FROM forecasts
WHERE zone = $zone AND day = $day AND series = 'price_da' AND model = 'ensemble'
ORDER BY trace, x
