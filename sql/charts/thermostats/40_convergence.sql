-- title: Subscribers on the way to the equilibrium
-- kind: line
-- x: Iteration
-- y: Customers
SELECT item::INTEGER AS x, value AS y, 'contract ' || split_part(quantity, '_', 2) AS trace
FROM details
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day = $day
ORDER BY trace, x
