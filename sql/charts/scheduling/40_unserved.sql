-- title: Sessions that left short, the largest first
-- kind: table
SELECT day, item AS session, 1000 * value AS "unserved (kWh)"
FROM details
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
  AND quantity = 'unserved_mwh' AND policy = 'nominal'
ORDER BY value DESC, day, item
LIMIT 15
