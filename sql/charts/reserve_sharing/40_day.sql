-- title: Price of upward tertiary reserve
-- kind: step
-- y: currency/MW/h
SELECT ts AS x, value AS y, policy AS trace
FROM profiles
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
  AND variable = 'tertiary_up_price'
ORDER BY policy, ts
