-- title: Original and modified price
-- kind: step
-- y: currency/MWh
SELECT ts AS x, value AS y, policy AS trace
FROM profiles JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND variable = 'price'
ORDER BY position, ts
