-- title: The mean price while sellers learn
-- kind: line
-- x: Round
-- y: Mean price so far (currency/MWh)
SELECT split_part(item, ' ', 2)::INT AS x, value AS y, policy AS trace
FROM details JOIN policies USING (analysis, policy)
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND quantity = 'running_price'
ORDER BY position, x
