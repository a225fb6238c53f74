-- title: Cost against what the programme expected
-- kind: scatter
-- x: Expected when the day began, currency
-- y: Cost, currency
SELECT sum(value) FILTER (metric = 'expected_cost') AS x, sum(value) FILTER (metric = 'cost') AS y,
       policy AS trace
FROM results
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
GROUP BY day, policy
HAVING x NOTNULL
ORDER BY trace, day
