-- title: Duration of load, wind and solar in the last calendar year shown
-- kind: line
-- x: Share of the time (%)
-- y: MW
SELECT percent AS x, value AS y, series AS trace
FROM duration_curves
WHERE zone = $zone AND series IN ('load', 'wind', 'solar', 'net_import') AND year = year($last::DATE)
ORDER BY series, percent
