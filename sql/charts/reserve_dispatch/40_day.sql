-- title: Upward reserve awarded by robust wind
-- kind: area
-- y: MW
SELECT ts AS x, value AS y, replace(variable, '_up_mw', '') AS trace
FROM profiles JOIN variables USING (analysis, variable)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND policy = 'robust_wind' AND ends_with(variable, '_up_mw')
  AND variable NOT IN ('shortfall_up_mw', 'rebought_up_mw')
ORDER BY position, ts
