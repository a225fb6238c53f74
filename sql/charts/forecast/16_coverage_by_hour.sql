-- title: Outcomes inside the ensemble's 5-95% band, by hour
-- kind: line
-- x: Local hour
-- y: %
-- note: Over all stored days. It should be near 90%: within 3 points over a year, and 10 over a month.
SELECT hour AS x, 100 * coverage AS y, series AS trace
FROM forecast_coverage_by_hour
WHERE zone = $zone AND model = 'ensemble'
ORDER BY trace, x
