-- title: Price duration by calendar year
-- kind: line
-- x: Share of the time (%)
-- y: Day-ahead price (currency/MWh)
-- note: The highest and the lowest 1% are left out; the table has the extremes.
SELECT percent AS x, value AS y, year::VARCHAR AS trace
FROM duration_curves
WHERE zone = $zone AND series = 'price_da' AND percent BETWEEN 1 AND 99
  AND year BETWEEN year($first::DATE) AND year($last::DATE)
ORDER BY year, percent
