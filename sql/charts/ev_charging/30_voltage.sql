-- title: Lowest voltage on the feeder
-- kind: step
-- y: per unit
SELECT ts AS x, value AS y, policy AS trace
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND variable = 'voltage_pu'
ORDER BY position, ts
