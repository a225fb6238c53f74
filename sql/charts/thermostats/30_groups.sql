-- title: Load of each group
-- kind: step
-- y: MW
SELECT ts AS x, value AS y, 'contract ' || split_part(variable, '_', 2) AS trace
FROM profiles
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND variable IN ('load_1_mw', 'load_2_mw')
ORDER BY variable, ts
