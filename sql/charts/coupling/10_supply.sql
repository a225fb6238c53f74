-- title: Load served against the wind
-- kind: step
-- y: MW
SELECT ts AS x, value AS y, CASE WHEN variable = 'served_mw' THEN policy ELSE 'wind' END AS trace,
       CASE WHEN variable = 'served_mw' THEN 'step' ELSE 'area' END AS kind
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND (variable = 'served_mw' AND policy IN ('practice', 'mpc', 'dp_lattice', 'perfect')
       OR variable = 'wind_mw' AND policy = 'mpc')
ORDER BY variable DESC, position, ts
