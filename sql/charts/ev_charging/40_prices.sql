-- title: Original and modified price
-- kind: step
-- y: currency/MWh
SELECT ts AS x, value AS y, CASE policy WHEN 'optimal' THEN 'price_da' ELSE policy END AS trace
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND variable = 'price' AND policy IN ('optimal', 'modified_tariff')
ORDER BY position, ts
