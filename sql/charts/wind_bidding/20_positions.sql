-- title: Positions against the wind
-- kind: step
-- y: MW
SELECT ts AS x, value AS y, CASE WHEN variable = 'bid_mw' THEN policy ELSE 'available wind' END AS trace,
       CASE WHEN variable = 'bid_mw' THEN 'step' ELSE 'area' END AS kind
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND (variable = 'bid_mw' AND role <> 'perfect' OR variable = 'available_mw' AND role = 'baseline')
ORDER BY variable, position, ts
