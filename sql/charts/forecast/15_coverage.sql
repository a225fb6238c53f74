-- title: Outcomes inside the ensemble's 5-95% band, by month
-- kind: line
-- y: %
-- note: It should be near 90%. Solar counts only while there is output.
SELECT strftime(day, '%Y-%m') AS x, 100 * weighted_avg((actual BETWEEN q05 AND q95)::INT, minutes) AS y,
       series AS trace
FROM forecast_errors
WHERE zone = $zone AND model = 'ensemble' AND day BETWEEN $first AND $last
  AND q95 NOTNULL AND (series <> 'solar' OR actual > 0)
GROUP BY ALL ORDER BY trace, x
