-- title: Shift of the set-points
-- kind: step
-- y: °C
-- note: A higher set-point lowers the load, and earns the rebate.
SELECT ts AS x, value AS y, 'contract ' || split_part(variable, '_', 2) AS trace
FROM profiles
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND variable IN ('shift_1_c', 'shift_2_c')
ORDER BY variable, ts
