-- title: Prices
-- kind: step
-- y: currency/MWh
-- note: The system is short while imbalance prices lie above the day-ahead price, and long below it.
SELECT ts AS x, value AS y, series AS trace
FROM series
WHERE zone = $zone AND series IN ('price_da', 'price_rt', 'price_up', 'price_down')
  AND ts >= timezone($timezone, $day::TIMESTAMP) AND ts < timezone($timezone, ($day + 1)::TIMESTAMP)
ORDER BY series DESC, ts
