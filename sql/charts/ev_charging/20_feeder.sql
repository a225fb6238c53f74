-- title: Feeder load, charging included
-- kind: step
-- y: MW
SELECT ts AS x, value AS y, policy AS trace
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND variable = 'feeder_mw'
ORDER BY position, ts
