-- title: Outcomes inside the ensemble's 5-95% band, by level
-- kind: line
-- x: Tenth of the forecasts, lowest first
-- y: %
-- note: Over all stored days. A band that reaches zero or the capacity cannot be missed on that side.
SELECT decile AS x, 100 * coverage AS y, series AS trace
FROM forecast_coverage_by_level
WHERE zone = $zone AND model = 'ensemble'
ORDER BY trace, x
