-- title: Flexible load and storage against the available generation
-- kind: step
-- y: MW
SELECT ts AS x, sum(value) AS y, CASE WHEN variable = 'generation_mw' THEN 'available' ELSE policy END AS trace
FROM profiles
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND (variable IN ('flexible_mw', 'storage_mw') AND policy IN ('nominal', 'edf', 'rhc')
       OR variable = 'generation_mw' AND policy = 'nominal')
GROUP BY ts, trace
ORDER BY trace, ts
