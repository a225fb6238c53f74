-- title: Positions against the wind
-- kind: step
-- y: MW
SELECT ts AS x, value AS y, if(variable = 'bid_mw', policy, 'available wind') AS trace,
       if(variable = 'bid_mw', 'step', 'area') AS kind
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND (variable = 'bid_mw' AND role <> 'perfect' OR variable = 'available_mw' AND role = 'baseline')
ORDER BY variable, position, ts
