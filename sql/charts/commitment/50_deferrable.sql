-- title: When deferrable load was served
-- kind: step
-- y: MW
SELECT ts AS x, value AS y, policy AS trace
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND variable = 'deferrable_mw' AND policy IN ('centralized', 'demand_bids', 'coupled')
ORDER BY position, ts
