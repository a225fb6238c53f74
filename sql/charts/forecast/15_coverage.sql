-- title: Outcomes inside the ensemble's 5-95% band, by month
-- kind: line
-- y: %
-- note: It should be near 90%. Solar's nights are left out.
SELECT strftime(day, '%Y-%m') AS x, 100 * weighted_avg((NOT is_below AND NOT is_above)::INT, minutes) AS y,
       series AS trace
FROM forecast_bands
WHERE zone = $zone AND model = 'ensemble' AND day BETWEEN $first AND $last
GROUP BY ALL ORDER BY trace, x
