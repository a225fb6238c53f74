-- title: Load against supply
-- kind: step
-- y: MW
-- note: The supply is the wind and what practice bought. Uncontrolled buys otherwise, and is left out.
SELECT ts AS x, value AS y, CASE WHEN variable = 'load_mw' THEN policy ELSE 'supply' END AS trace,
       CASE WHEN variable = 'load_mw' THEN 'step' ELSE 'area' END AS kind
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND (variable = 'load_mw' AND policy <> 'uncontrolled' OR variable = 'supply_mw' AND role = 'baseline')
ORDER BY variable DESC, position, ts
