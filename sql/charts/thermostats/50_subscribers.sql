-- title: Customers by contract
-- kind: stack
-- y: Customers, mean of the days
SELECT strftime(day, '%Y-%m') AS x, avg(value) AS y,
       CASE WHEN metric = 'non_subscribers' THEN 'no contract' ELSE 'contract ' || split_part(metric, '_', 2) END AS trace
FROM results
WHERE zone = $zone AND variant = $variant AND analysis = $analysis AND day BETWEEN $first AND $last
  AND metric IN ('subscribers_1', 'subscribers_2', 'non_subscribers')
GROUP BY ALL
ORDER BY trace, x
