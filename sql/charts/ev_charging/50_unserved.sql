-- title: Energy in kWh that sessions left without, the largest first
-- kind: pivot
SELECT day, item AS session, policy AS trace, 1000 * value AS y
FROM details JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
  AND quantity = 'unserved_mwh'
ORDER BY max(value) OVER (PARTITION BY day, item) DESC, day, item, position
LIMIT 45
