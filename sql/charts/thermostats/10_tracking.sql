-- title: Load against supply
-- kind: step
-- y: MW
SELECT ts AS x, value AS y, CASE WHEN variable = 'load_mw' THEN policy ELSE 'supply' END AS trace
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND (variable = 'load_mw' OR variable = 'supply_mw' AND role = 'baseline')
ORDER BY variable DESC, position, ts
