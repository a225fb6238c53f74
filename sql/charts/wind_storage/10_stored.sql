-- title: Stored energy
-- kind: line
-- y: MWh
SELECT ts + to_minutes(minutes) AS x, value AS y, policy AS trace
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND variable = 'stored_mwh' AND policy <> 'wind_only'
ORDER BY position, ts
