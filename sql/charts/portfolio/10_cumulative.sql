-- title: Profit so far, by policy
-- kind: line
-- y: currency
SELECT day AS x, sum(value) OVER (PARTITION BY policy ORDER BY day) AS y, policy AS trace
FROM daily_gains
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
ORDER BY position, day
