-- title: Energy served so far
-- kind: line
-- y: MWh
SELECT ts + to_minutes(minutes) AS x,
       sum(value * minutes / 60) OVER (PARTITION BY policy ORDER BY ts) AS y, policy AS trace
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND variable = 'served_mw'
ORDER BY position, ts
