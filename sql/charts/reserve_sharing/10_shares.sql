-- title: Who holds each product under shared
-- kind: stack
-- y: Mean reserve held (MW)
SELECT replace(replace(quantity, '_mw', ''), '_', ' ') AS x, avg(value) AS y, item AS trace
FROM details
WHERE zone = $zone AND variant = $variant AND analysis = $analysis
  AND day BETWEEN $first AND $last AND policy = 'shared' AND unit = 'MW'
GROUP BY quantity, item
ORDER BY item, quantity
