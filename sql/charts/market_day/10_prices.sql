-- title: Prices
-- kind: step
-- y: currency/MWh
SELECT ts AS x, value AS y, series AS trace
FROM series
WHERE zone = $zone AND series IN ('price_da', 'price_rt')
  AND ts >= timezone($timezone, $day::TIMESTAMP) AND ts < timezone($timezone, ($day + 1)::TIMESTAMP)
ORDER BY series, ts
