-- title: Load, wind and solar
-- kind: step
-- y: MW
SELECT ts AS x, value AS y, series AS trace
FROM series
WHERE zone = $zone AND series IN ('load', 'wind', 'solar')
  AND ts >= timezone($timezone, $day::TIMESTAMP) AND ts < timezone($timezone, ($day + 1)::TIMESTAMP)
ORDER BY series, ts
