-- title: Reserve used; upward is positive
-- kind: step
-- y: MW
SELECT ts AS x, value AS y, policy AS trace
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND variable = 'reserve_mw' AND policy IN ('nominal', 'edf', 'llf', 'rhc', 'perfect')
ORDER BY position, ts
